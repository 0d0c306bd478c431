# Installation, the package config for find_package(Skerry), and the Debian package.
include(CMakePackageConfigHelpers)

install(TARGETS skerry EXPORT SkerryTargets)
install(TARGETS skerry_program)

# These are the library's whole interface. Every other header is internal, and may change.
foreach(header model/model.h study/simulation.h support/error.h support/version.h)
  get_filename_component(module ${header} DIRECTORY)
  install(FILES lib/skerry/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/skerry/${module})
endforeach()

install(DIRECTORY examples meshes params DESTINATION ${CMAKE_INSTALL_DATADIR}/skerry)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/skerry)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/skerry)

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/Skerry)
install(EXPORT SkerryTargets NAMESPACE Skerry:: FILE SkerryConfig.cmake
  DESTINATION ${config_directory})
write_basic_package_version_file(SkerryConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/SkerryConfigVersion.cmake DESTINATION ${config_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME skerry)
set(CPACK_PACKAGE_CONTACT "The Skerry developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, paraview, python3-paraview")
include(CPack)
