cmake_minimum_required(VERSION 3.22)
project(own_process LANGUAGES CXX)

if(NOT TARGET Skerry::skerry)
  find_package(Skerry REQUIRED)
endif()
add_executable(own_process own_process.cc)
target_link_libraries(own_process PRIVATE Skerry::skerry)
