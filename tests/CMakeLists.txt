find_package(benchmark REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(GTest REQUIRED)
find_package(hwy REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

function(add_suite name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE GTest::gmock_main ${ARGN})
  if(NOT LEASTACTION_SANITIZE)
    # The test macros take far longer to optimise than to run.
    list(FILTER sources INCLUDE REGEX _test.cc)
    set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -O0)
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
endfunction()

add_suite(core_test core leastaction_core fmt::fmt hwy::hwy rapidcheck Eigen3::Eigen)
add_suite(server_test server leastaction_server)

add_executable(evaluator_bench bench/evaluator_bench.cc)
target_link_libraries(evaluator_bench PRIVATE leastaction_core benchmark::benchmark hwy::hwy)

# scripts/fuzz links these with libFuzzer. Here they are compiled, so that they are linted too.
add_library(fuzz_targets OBJECT fuzz/expression_fuzzer.cc fuzz/table_fuzzer.cc fuzz/unpack_fuzzer.cc)
target_link_libraries(fuzz_targets PRIVATE leastaction_core)
