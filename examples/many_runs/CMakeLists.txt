cmake_minimum_required(VERSION 3.22)
project(many_runs LANGUAGES CXX)

if(NOT TARGET Skerry::skerry)
  find_package(Skerry REQUIRED)
endif()
add_executable(many_runs many_runs.cc)
target_link_libraries(many_runs PRIVATE Skerry::skerry)
