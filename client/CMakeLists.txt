find_package(fmt REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(leastaction ${sources})
target_include_directories(leastaction PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(leastaction PRIVATE LEASTACTION_VERSION="${PROJECT_VERSION}")
target_link_libraries(leastaction PRIVATE leastaction_api fmt::fmt)
# The client starts it as its private server.
add_dependencies(leastaction leastaction-server)
