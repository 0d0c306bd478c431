cmake_minimum_required(VERSION 3.22)
project(count_cats LANGUAGES CXX)

if(NOT TARGET Skerry::skerry)
  find_package(Skerry REQUIRED)
endif()
add_executable(count_cats count_cats.cc)
target_link_libraries(count_cats PRIVATE Skerry::skerry)
