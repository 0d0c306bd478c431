# find_package(Skerry) gives Skerry::skerry. With COMPONENTS deal_ii, it gives Skerry::deal_ii too.
include(${CMAKE_CURRENT_LIST_DIR}/SkerryTargets.cmake)

if(deal_ii IN_LIST Skerry_FIND_COMPONENTS)
  include(CMakeFindDependencyMacro)
  find_dependency(deal.II 9.4)
  include(${DEAL_II_TARGET_CONFIG})
  include(${CMAKE_CURRENT_LIST_DIR}/SkerryDealIITargets.cmake)
endif()
