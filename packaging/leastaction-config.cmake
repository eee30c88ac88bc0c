# find_package(leastaction) gives the target leastaction::core.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(hwy)
find_dependency(TBB)
include(${CMAKE_CURRENT_LIST_DIR}/leastaction-targets.cmake)
