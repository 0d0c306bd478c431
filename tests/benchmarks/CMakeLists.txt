find_package(fmt REQUIRED)
add_executable(sweep_speed EXCLUDE_FROM_ALL sweep_speed.cc)
target_link_libraries(sweep_speed PRIVATE skerry fmt::fmt)
target_compile_options(sweep_speed PRIVATE -O3)  # so that the triad is vectorised
