find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(skerry_program ${sources})
target_link_libraries(skerry_program PRIVATE skerry Boost::program_options fmt::fmt
  nlohmann_json::nlohmann_json)
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(skerry_program PROPERTIES OUTPUT_NAME skerry INSTALL_RPATH $ORIGIN/${to_libraries})
