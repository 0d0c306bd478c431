find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(skerry_commands MODULE ${sources})
target_link_libraries(skerry_commands PRIVATE skerry Boost::program_options fmt::fmt)
set_target_properties(skerry_commands PROPERTIES INSTALL_RPATH $ORIGIN)

add_executable(skerry_program launcher/launcher.cc)
add_dependencies(skerry_program skerry_commands skerry_plugins)
target_link_libraries(skerry_program PRIVATE ${CMAKE_DL_LIBS})
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(skerry_program PROPERTIES OUTPUT_NAME skerry
  BUILD_RPATH $<TARGET_FILE_DIR:skerry_commands> INSTALL_RPATH $ORIGIN/${to_libraries})

if(SKERRY_PYTHON)
  add_custom_command(OUTPUT skerry.1.gz skerry.bash
    COMMAND ${SKERRY_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/manual.py $<TARGET_FILE:skerry_program> skerry.1 skerry.bash
    COMMAND gzip -9nf skerry.1
    DEPENDS skerry_program manual.py)
  add_custom_target(skerry_manual ALL DEPENDS skerry.1.gz skerry.bash)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/skerry.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/skerry.bash RENAME skerry
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
