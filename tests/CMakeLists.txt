find_package(GTest REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
if(NOT TARGET skerry_python)
  message(FATAL_ERROR "The tests need Python's headers and pybind11. `./bootstrap test` installs them.")
endif()
set(SKERRY_FIELD_DATA "" CACHE PATH "A folder of other people's GIS files and meshes, as extra cases")

add_library(skerry_fixtures STATIC tools/fixtures.cc)
target_include_directories(skerry_fixtures PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(skerry_fixtures PRIVATE SKERRY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(skerry_fixtures
  PUBLIC skerry skerry_internal GTest::gmock_main hwy::hwy nlohmann_json::nlohmann_json)
# The work is done in the library, and optimising the tests would triple their time to compile.
target_compile_options(skerry_fixtures PUBLIC -O0)

# The tests keep their meshes out of the home folder.
set(cache SKERRY_CACHE=${CMAKE_CURRENT_BINARY_DIR}/stored_meshes)

# One program for each module, since loading deal.II takes most of a second.
foreach(module solver support formula geo model mesh fem scenario analysis accuracy study numerics
    stochastic adjoint)
  file(GLOB sources CONFIGURE_DEPENDS ${module}/*.cc)
  add_executable(${module}_test ${sources})
  target_link_libraries(${module}_test PRIVATE skerry_fixtures)
  set_target_properties(${module}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${module} COMMAND ${module}_test --gtest_brief=1)
  set_tests_properties(${module} PROPERTIES ENVIRONMENT ${cache})
endforeach()
target_link_libraries(formula_test PRIVATE ${MUPARSER_LIBRARY})
target_link_libraries(numerics_test PRIVATE Eigen3::Eigen)

# The program, used as a person uses it.
file(GLOB scripts CONFIGURE_DEPENDS end_to_end/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ end_to_end. name ${name})
  add_test(NAME ${name} COMMAND ${SKERRY_PYTHON} -B -m pytest -q -rs ${script}
    --basetemp ${CMAKE_CURRENT_BINARY_DIR}/${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "SKERRY=$<TARGET_FILE:skerry_program>;SKERRY_MODULE=$<TARGET_FILE:skerry_commands>;PYTHONPATH=${PROJECT_BINARY_DIR}/python;SKERRY_FIELD_DATA=${SKERRY_FIELD_DATA};${cache}")
endforeach()
# The long ones start first, so that no core is idle at the end.
foreach(name package parallel rasters restart shapes sweep traps untrusted_files zone_areas)
  set_tests_properties(end_to_end.${name} PROPERTIES COST 100)
endforeach()
# Its MPI ranks exchange so many small messages that they crawl if they must share their cores.
set_tests_properties(end_to_end.defaults PROPERTIES PROCESSORS 2)
set_tests_properties(end_to_end.field_data end_to_end.published_fits
  PROPERTIES SKIP_REGULAR_EXPRESSION "folder of field data is absent")
if(NOT IS_DIRECTORY "${SKERRY_FIELD_DATA}/gis")
  file(WRITE ${PROJECT_BINARY_DIR}/CTestCustom.cmake [[set(CTEST_CUSTOM_POST_TEST
    "echo The folder of field data is absent, so its extra cases were skipped. SKERRY_FIELD_DATA names it.")]])
else()
  file(REMOVE ${PROJECT_BINARY_DIR}/CTestCustom.cmake)
endif()
