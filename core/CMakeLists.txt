find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(leastaction_core STATIC ${sources})
add_library(leastaction::core ALIAS leastaction_core)
set_target_properties(leastaction_core PROPERTIES EXPORT_NAME core)
target_compile_features(leastaction_core PUBLIC cxx_std_20)
target_include_directories(leastaction_core PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/leastaction>)
target_link_libraries(leastaction_core PRIVATE fmt::fmt hwy::hwy TBB::tbb
  $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers>)
# Each instruction set is one more compilation of the vector kernels, and these two add nothing.
target_compile_definitions(leastaction_core PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL)")
if(LEASTACTION_SANITIZE MATCHES address)
  target_compile_options(leastaction_core PRIVATE -O1)
elseif(NOT LEASTACTION_SANITIZE)
  target_compile_options(leastaction_core PRIVATE $<$<CONFIG:Release>:-O2 -ftree-vectorize>
    -fno-math-errno)
endif()
# Its vectors are explicit. This keeps its scalar fallback scalar, as the benchmark's baseline.
set_source_files_properties(expression/evaluator.cc PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
