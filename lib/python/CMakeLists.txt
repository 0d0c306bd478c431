# The package is put together in python/skerry of the build folder.
set(Python_EXECUTABLE ${SKERRY_PYTHON})
find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(STATUS "Without pybind11 and Python's headers, the Python module is left out.")
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/skerry)
Python_add_library(skerry_python MODULE WITH_SOABI core.cc)
add_dependencies(skerry_python skerry_plugins)
target_link_libraries(skerry_python PRIVATE skerry pybind11::headers)
set_target_properties(skerry_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
file(GLOB scripts CONFIGURE_DEPENDS skerry/*.py skerry/*.pyi skerry/py.typed)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME)
  configure_file(${script} ${package}/${name} COPYONLY)
endforeach()

# A wheel has the library beside the module; Debian has it among the system's.
set(site lib/python3/dist-packages)
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_PREFIX}/${site}/skerry ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(skerry_python PROPERTIES INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_libraries}")
install(TARGETS skerry_python DESTINATION ${site}/skerry)
install(FILES ${scripts} DESTINATION ${site}/skerry)
install(TARGETS skerry_python DESTINATION skerry COMPONENT wheel EXCLUDE_FROM_ALL)
install(FILES $<TARGET_FILE:skerry> DESTINATION skerry RENAME $<TARGET_SONAME_FILE_NAME:skerry>
  COMPONENT wheel EXCLUDE_FROM_ALL)
