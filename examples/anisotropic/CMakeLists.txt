cmake_minimum_required(VERSION 3.22)
project(anisotropic LANGUAGES CXX)

if(NOT TARGET Skerry::skerry)
  find_package(Skerry REQUIRED COMPONENTS deal_ii)
endif()
add_executable(anisotropic anisotropic.cc)
target_link_libraries(anisotropic PRIVATE Skerry::deal_ii)
