find_package(fmt REQUIRED)
add_executable(pass_speed EXCLUDE_FROM_ALL pass_speed.cc)
add_dependencies(pass_speed skerry_plugins)
target_link_libraries(pass_speed PRIVATE skerry skerry_internal)
target_compile_options(pass_speed PRIVATE -O3)  # so that the triad is vectorised
