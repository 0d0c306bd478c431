find_package(deal.II 9.4 REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(GDAL REQUIRED CONFIG)
find_package(GEOS 3.10 REQUIRED CONFIG)
find_package(hwy REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(MPI REQUIRED COMPONENTS C)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(PkgConfig REQUIRED)
find_package(TBB REQUIRED)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo)
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)
find_library(CSV_LIBRARY csv REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_library(CAMD_LIBRARY camd REQUIRED)
find_path(CAMD_INCLUDE_DIR camd.h PATH_SUFFIXES suitesparse REQUIRED)
find_path(SPECTRA_INCLUDE_DIR Spectra/SymEigsSolver.h REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)
include(${DEAL_II_TARGET_CONFIG})

# Users link one shared library, and need none of its dependencies' headers.
add_library(skerry SHARED)
add_library(Skerry::skerry ALIAS skerry)
target_compile_features(skerry PUBLIC cxx_std_17)
target_include_directories(skerry PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(skerry PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(skerry PRIVATE LINKER:--as-needed LINKER:--no-undefined LINKER:--build-id)
# The default linker takes half a minute over deal.II's two hundred libraries.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold SKERRY_HAS_GOLD)
set(quick_linker $<$<BOOL:${SKERRY_HAS_GOLD}>:-fuse-ld=gold>)
target_link_options(skerry PRIVATE ${quick_linker})

# The library's own headers, for its modules and for their tests.
add_library(skerry_internal INTERFACE)
target_include_directories(skerry_internal INTERFACE include src)
target_include_directories(skerry_internal SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})
# Boost.Geometry includes headers that Boost itself has deprecated.
target_compile_definitions(skerry_internal INTERFACE BOOST_ALLOW_DEPRECATED_HEADERS)
target_link_libraries(skerry_internal INTERFACE Boost::headers fmt::fmt)

# A module is a folder of src/, with the libraries that it may use. Every source file in it is built.
function(skerry_module name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/${name}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/src/(fem/deal_ii|mesh/gmsh)/")
  add_library(skerry_${name} OBJECT ${sources})
  target_link_libraries(skerry_${name} PRIVATE skerry_internal ${ARGN})
  target_link_libraries(skerry PRIVATE $<BUILD_INTERFACE:skerry_${name}>)
  # Each of these files includes itself once for every instruction set, so it is compiled alone.
  list(FILTER sources INCLUDE REGEX _simd.cc$)
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# The slowest come first, so that no core is idle at the end.
skerry_module(solver hwy::hwy Eigen3::Eigen ${CAMD_LIBRARY})
skerry_module(setup Eigen3::Eigen nlohmann_json::nlohmann_json)
skerry_module(analysis Eigen3::Eigen)
skerry_module(fem)
skerry_module(geo GDAL::GDAL GEOS::geos_c PkgConfig::SECCOMP)
skerry_module(stochastic Eigen3::Eigen)
skerry_module(numerics Eigen3::Eigen nlohmann_json::nlohmann_json ${NLOPT_LIBRARY})
skerry_module(output nlohmann_json::nlohmann_json PkgConfig::CAIRO)
skerry_module(accuracy Eigen3::Eigen nlohmann_json::nlohmann_json)
skerry_module(adjoint)
skerry_module(model Eigen3::Eigen)
skerry_module(mesh)
skerry_module(formula hwy::hwy)
skerry_module(support ICU::uc ICU::i18n MPI::MPI_C OpenSSL::Crypto PkgConfig::DEFLATE TBB::tbb
  ${CSV_LIBRARY})

# A run spends next to none of its time in these, and they compile a third faster at -O1.
# They come last, because the linker keeps the first copy of each template that modules share.
skerry_module(workflows Eigen3::Eigen nlohmann_json::nlohmann_json)
skerry_module(processes Eigen3::Eigen nlohmann_json::nlohmann_json)
skerry_module(scenario nlohmann_json::nlohmann_json)
skerry_module(report nlohmann_json::nlohmann_json)
skerry_module(tasks nlohmann_json::nlohmann_json)
foreach(module workflows processes scenario report tasks)
  target_compile_options(skerry_${module} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
target_compile_definitions(skerry_geo PRIVATE GEOS_USE_ONLY_R_API)
set_source_files_properties(src/solver/point/odeint_rosenbrock.cc
  PROPERTIES COMPILE_OPTIONS -std=c++17)
set_source_files_properties(src/support/version.cc
  PROPERTIES COMPILE_DEFINITIONS SKERRY_VERSION="${PROJECT_VERSION}")
include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
skerry_embed(skerry_output view_py src/output/view.py)
skerry_embed(skerry_report chart_js ${CHART_JS})
skerry_embed(skerry_report page_html src/report/page/page.html)
skerry_embed(skerry_report page_css src/report/page/page.css)
set(scripts common dates maps chance absence run comparison sweep fit fits plan works funder main)
list(TRANSFORM scripts REPLACE .+ src/report/page/\\0.js)
skerry_embed(skerry_report page_js ${scripts})

target_include_directories(skerry_solver SYSTEM PRIVATE ${CAMD_INCLUDE_DIR})
target_include_directories(skerry_analysis SYSTEM PRIVATE ${SPECTRA_INCLUDE_DIR})

# The code that calls deal.II and Gmsh is loaded only when it is needed; see src/support/plugin.h.
add_custom_target(skerry_plugins)
function(skerry_plugin name folder)
  file(GLOB sources CONFIGURE_DEPENDS src/${folder}/*.cc)
  add_library(${name}_plugin SHARED ${sources})
  target_link_libraries(${name}_plugin PRIVATE skerry $<BUILD_INTERFACE:skerry_internal> ${ARGN})
  target_link_options(${name}_plugin PRIVATE LINKER:--as-needed LINKER:--no-undefined ${quick_linker})
  set_target_properties(${name}_plugin PROPERTIES OUTPUT_NAME skerry_${name} INSTALL_RPATH $ORIGIN)
  add_dependencies(skerry_plugins ${name}_plugin)
  install(TARGETS ${name}_plugin DESTINATION skerry COMPONENT wheel EXCLUDE_FROM_ALL)
endfunction()
skerry_plugin(fem fem/deal_ii ${DEAL_II_TARGET_RELEASE})
skerry_plugin(gmsh mesh/gmsh ${GMSH_LIBRARY})
target_include_directories(fem_plugin SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(fem_plugin PRIVATE ${DEAL_II_USER_DEFINITIONS})

# A library of its own, so that only its users need deal.II's headers, and the demo need not build it.
add_library(skerry_deal_ii SHARED src/deal_ii/space.cc)
add_library(Skerry::deal_ii ALIAS skerry_deal_ii)
target_link_libraries(skerry_deal_ii PUBLIC skerry ${DEAL_II_TARGET_RELEASE}
  PRIVATE fem_plugin $<BUILD_INTERFACE:skerry_internal> Eigen3::Eigen
  nlohmann_json::nlohmann_json)
target_include_directories(skerry_deal_ii SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(skerry_deal_ii PUBLIC ${DEAL_II_USER_DEFINITIONS})
target_link_options(skerry_deal_ii PUBLIC LINKER:--as-needed PRIVATE ${quick_linker})
set_target_properties(skerry_deal_ii PROPERTIES
  EXPORT_NAME deal_ii VERSION ${PROJECT_VERSION} SOVERSION 0 INSTALL_RPATH $ORIGIN)
