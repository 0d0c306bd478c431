# Installation, the package config for find_package(Skerry), and the Debian package.
include(CMakePackageConfigHelpers)

install(TARGETS skerry EXPORT SkerryTargets)
install(TARGETS skerry_deal_ii fem_plugin EXPORT SkerryDealIITargets)
install(TARGETS skerry_program gmsh_plugin)
install(TARGETS skerry_commands DESTINATION ${CMAKE_INSTALL_LIBDIR})

install(DIRECTORY lib/include/skerry DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

install(DIRECTORY examples meshes params DESTINATION ${CMAKE_INSTALL_DATADIR}/skerry)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/skerry)
install(FILES README.md CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/skerry)

# The manual's links lead to these folders as they lie in the source tree.
foreach(folder examples meshes params)
  file(CREATE_LINK ../../skerry/${folder} ${PROJECT_BINARY_DIR}/link_to_${folder} SYMBOLIC)
  install(FILES ${PROJECT_BINARY_DIR}/link_to_${folder} RENAME ${folder}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/skerry)
endforeach()

# The notices of what is compiled in are Debian's own, so they are those of the versions used.
function(skerry_install_notices destination)
  install(FILES NOTICES.md DESTINATION ${destination} ${ARGN})
  foreach(package libjs-chart.js libboost-dev libeigen3-dev libfmt-dev libhwy-dev libspectra-dev
      librandom123-dev nlohmann-json3-dev pybind11-dev)
    get_filename_component(notice /usr/share/doc/${package}/copyright REALPATH)
    install(FILES ${notice} RENAME ${package}.txt DESTINATION ${destination}/notices OPTIONAL ${ARGN})
  endforeach()
endfunction()
skerry_install_notices(${CMAKE_INSTALL_DATADIR}/doc/skerry)
skerry_install_notices(skerry COMPONENT wheel EXCLUDE_FROM_ALL)
install(FILES NOTICES.md RENAME copyright DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/skerry)

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/Skerry)
install(EXPORT SkerryTargets NAMESPACE Skerry:: DESTINATION ${config_directory})
install(EXPORT SkerryDealIITargets NAMESPACE Skerry:: DESTINATION ${config_directory})
write_basic_package_version_file(SkerryConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/SkerryConfig.cmake ${PROJECT_BINARY_DIR}/SkerryConfigVersion.cmake
  DESTINATION ${config_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME skerry)
set(CPACK_PACKAGE_CONTACT "The Skerry developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The Python module serves only the minor version that it was built for.
execute_process(COMMAND ${SKERRY_PYTHON} -c "import sys; print(sys.version_info.minor, end='')"
  OUTPUT_VARIABLE minor)
math(EXPR next_minor "0${minor} + 1")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "fonts-dejavu-core, python3 (>= 3.${minor}), python3 (<< 3.${next_minor}), python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libdeal.ii-dev, openmpi-bin, paraview, python3-pandas, python3-paraview, r-cran-reticulate")
include(CPack)
