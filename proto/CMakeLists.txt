find_package(Protobuf REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GRPC REQUIRED IMPORTED_TARGET GLOBAL grpc++)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} leastaction/v1/*.proto)
set(generated leastaction/v1/service.grpc.pb.cc leastaction/v1/service.grpc.pb.h)
foreach(proto ${protos})
  string(REPLACE .proto "" stem ${proto})
  list(APPEND generated ${stem}.pb.cc ${stem}.pb.h)
endforeach()
# The descriptor set keeps the comments, from which the server writes its OpenAPI description.
add_custom_command(
  OUTPUT ${generated} api.binpb
  COMMAND protobuf::protoc -I . --cpp_out ${CMAKE_CURRENT_BINARY_DIR} --include_source_info
          --descriptor_set_out ${CMAKE_CURRENT_BINARY_DIR}/api.binpb ${protos}
  COMMAND protobuf::protoc -I . --grpc_out ${CMAKE_CURRENT_BINARY_DIR}
          --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} leastaction/v1/service.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${protos})

add_library(leastaction_api STATIC ${generated})
target_include_directories(leastaction_api SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(leastaction_api PUBLIC protobuf::libprotobuf PkgConfig::GRPC)
target_compile_options(leastaction_api PRIVATE -w)
