# A program that uses the installed core library:
#
#   cmake -S examples/consumer -B /tmp/consumer -DCMAKE_PREFIX_PATH=PREFIX && cmake --build /tmp/consumer
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(NOT TARGET leastaction::core)
  find_package(leastaction 0.1 REQUIRED)
endif()
add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE leastaction::core)
