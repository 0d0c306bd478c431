cmake_minimum_required(VERSION 3.22)

project(Skerry
  VERSION 0.3.0
  DESCRIPTION "Finite-element models of introduced and native species on islands"
  LANGUAGES C CXX)

option(SKERRY_WERROR "Treat compiler warnings as errors" OFF)
option(BUILD_TESTING "Build the tests" ON)
# Most of the compiler's time goes into headers, which a unity build reads once for a batch of files.
option(CMAKE_UNITY_BUILD "Compile source files in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 20)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, Debug or RelWithDebInfo" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# Debian's own Python is the one that sees Debian's packages.
find_program(SKERRY_PYTHON python3 HINTS /usr/bin)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With relative paths, a second checkout, such as pip makes, finds the first one's objects.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -fno-semantic-interposition -fno-math-errno
  -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  # It warns of every lookup that takes a temporary key and returns a reference into a table.
  add_compile_options(-Wno-dangling-reference)
endif()
if(SKERRY_WERROR)
  add_compile_options(-Werror)
endif()

add_subdirectory(lib)
add_subdirectory(lib/python)
add_subdirectory(apps)
foreach(example anisotropic count_cats deal_ii_step many_runs own_model own_process)
  add_subdirectory(examples/${example} EXCLUDE_FROM_ALL)
endforeach()
add_subdirectory(tests/benchmarks)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/install.cmake)
