cmake_minimum_required(VERSION 3.22)
project(deal_ii_step LANGUAGES CXX)

if(NOT TARGET Skerry::skerry)
  find_package(Skerry REQUIRED COMPONENTS deal_ii)
endif()
add_executable(deal_ii_step deal_ii_step.cc)
target_link_libraries(deal_ii_step PRIVATE Skerry::deal_ii)
