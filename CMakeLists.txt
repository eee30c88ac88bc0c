cmake_minimum_required(VERSION 3.25)
project(leastaction VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Finds the Lagrangian behind a recorded motion")

option(LEASTACTION_SERVICE "Build the server and the client, not the core library alone" ON)
option(LEASTACTION_TESTS "Build the tests and benchmarks" OFF)
option(LEASTACTION_WERROR "Treat compiler warnings as errors" OFF)
set(LEASTACTION_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

include(GNUInstallDirs)
include(cmake/toolchain.cmake)

add_subdirectory(core)
if(LEASTACTION_SERVICE)
  add_subdirectory(proto)
  add_subdirectory(server)
  add_subdirectory(client)
endif()
if(LEASTACTION_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples/consumer)
endif()
include(packaging/install.cmake)
