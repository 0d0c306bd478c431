cmake_minimum_required(VERSION 3.22)
project(own_model LANGUAGES CXX)

if(NOT TARGET Skerry::skerry)
  find_package(Skerry REQUIRED)
endif()
add_executable(own_model own_model.cc)
target_link_libraries(own_model PRIVATE Skerry::skerry)
