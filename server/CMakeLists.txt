find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PROMETHEUS REQUIRED IMPORTED_TARGET prometheus-cpp-core)
include(web/assets.cmake)

find_package(Protobuf REQUIRED)
find_path(GRPC_PROTOS grpc/health/v1/health.proto PATHS /usr/share/grpc-proto REQUIRED)
set(standard grpc/health/v1/health grpc/reflection/v1alpha/reflection)
foreach(ending proto pb.cc pb.h)
  list(TRANSFORM standard APPEND .${ending} OUTPUT_VARIABLE standard_${ending})
endforeach()
add_custom_command(OUTPUT ${standard_pb.cc} ${standard_pb.h}
  COMMAND protobuf::protoc -I ${GRPC_PROTOS} --cpp_out ${CMAKE_CURRENT_BINARY_DIR} ${standard_proto})
add_library(leastaction_standard_api STATIC ${standard_pb.cc} ${standard_pb.h})
target_include_directories(leastaction_standard_api SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(leastaction_standard_api PUBLIC protobuf::libprotobuf)
target_compile_options(leastaction_standard_api PRIVATE -w)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS base/*.cc convert/*.cc grpc/*.cc http/*.cc jobs/*.cc ops/*.cc service/*.cc store/*.cc)
add_library(leastaction_server STATIC ${sources} application.cc config.cc unpack/part.cc web/assets.cc ${assets_source})
target_compile_definitions(leastaction_server PUBLIC LEASTACTION_VERSION="${PROJECT_VERSION}")
target_link_libraries(leastaction_server
  PUBLIC leastaction_core leastaction_api fmt::fmt
  PRIVATE Boost::headers OpenSSL::SSL PostgreSQL::PostgreSQL spdlog::spdlog SQLite::SQLite3 ZLIB::ZLIB
          PkgConfig::PROMETHEUS leastaction_standard_api)

add_executable(leastaction-server main.cc)
target_link_libraries(leastaction-server PRIVATE leastaction_server TBB::tbb)

# The libraries that parse strangers' files are linked only here.
pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET expat hdf5-serial libarchive libolecf matio)
file(GLOB readers CONFIGURE_DEPENDS unpack/*.cc)
add_executable(leastaction-unpack ${readers} base/inflater.cc)
target_link_libraries(leastaction-unpack PRIVATE leastaction_core fmt::fmt PkgConfig::FORMATS ZLIB::ZLIB)
set_target_properties(leastaction-unpack PROPERTIES SKIP_BUILD_RPATH ON)
add_dependencies(leastaction-server leastaction-unpack)
