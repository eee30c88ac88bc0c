# What `cmake --install` and the Debian package hold: the components `runtime` and `development`.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/leastaction)

# Only these headers are installed, and only they are promised to stay compatible.
set(public_headers
  core/discover.h
  core/base/deadline.h core/base/error.h core/base/limits.h core/base/statistics.h
  core/estimate/findings.h
  core/expression/expr.h core/expression/parse.h core/expression/print.h
  core/mechanics/equations.h core/mechanics/export.h core/mechanics/forecast.h core/mechanics/model.h
  core/mechanics/oscillations.h core/score.h
  core/motion/interpret.h core/motion/recording.h core/motion/scale.h
  core/reading/interpret.h core/reading/recording.h
  core/estimate/prior_options.h
  core/table/read_table.h core/table/table.h)
foreach(header ${public_headers})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/leastaction/${folder} COMPONENT development)
endforeach()
install(TARGETS leastaction_core EXPORT leastaction-targets COMPONENT development)
install(EXPORT leastaction-targets NAMESPACE leastaction:: DESTINATION ${config_dir} COMPONENT development)
write_basic_package_version_file(leastaction-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES packaging/leastaction-config.cmake ${PROJECT_BINARY_DIR}/leastaction-config-version.cmake
        DESTINATION ${config_dir} COMPONENT development)
install(DIRECTORY proto/leastaction DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT development)

install(FILES LICENSE RENAME copyright TYPE DOC COMPONENT runtime)
if(LEASTACTION_SERVICE)
  install(TARGETS leastaction leastaction-server leastaction-unpack COMPONENT runtime)
  # The dashboard's libraries are inside the server.
  install(FILES ${KATEX_LICENSE} RENAME copyright.katex TYPE DOC COMPONENT runtime OPTIONAL)
  install(FILES ${UPLOT_LICENSE} RENAME copyright.uplot TYPE DOC COMPONENT runtime OPTIONAL)
  install(DIRECTORY examples/data/ DESTINATION ${CMAKE_INSTALL_DATADIR}/leastaction/examples COMPONENT runtime)
  foreach(program leastaction leastaction-server)
    install(FILES packaging/leastaction.bash RENAME ${program}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT runtime)
  endforeach()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The leastaction authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libhwy-dev, libtbb-dev")
include(CPack)
