// Size limits beyond which input is rejected. docs/limits.md lists them for users.
#pragma once

#include <cstddef>

namespace skerry::limits {

constexpr double cells = 2e7;
constexpr double steps = 1e8;
constexpr double frames = 1e5;
constexpr double point_records = 2e6;
constexpr double raster_pixels = 1e8;
constexpr double sweep_runs = 1e6;
constexpr std::size_t replicates = 1'000'000;
constexpr double replicate_bytes = 5e10;  ///< the records of all replicates together
constexpr double drawn_years = 1e5;
constexpr double age_classes = 5000;
constexpr double jumps_of_an_animal = 1e6;
constexpr std::size_t methods = 12;          ///< that have traits
constexpr std::size_t trait_classes = 2000;  ///< of one density at one time
constexpr double followed_animals = 2e7;     ///< in one replicate, where each needs a record
constexpr double cover_pixels = 4e7;         ///< of the raster on which a swath is smoothed
constexpr std::size_t species = 256;
constexpr std::size_t zones = 2000;
constexpr std::size_t outline_vertices = 10'000'000;
constexpr std::size_t scenario_bytes = std::size_t{4} << 20U;
constexpr std::size_t gis_bytes = std::size_t{1} << 30U;
constexpr std::size_t copied_bytes = std::size_t{32} << 20U;  ///< larger text files are streamed
constexpr std::size_t stack_bands = 1200;
constexpr std::size_t sites = 100'000;
constexpr std::size_t observations = 200'000;  ///< rows in one file
constexpr std::size_t draws = 1'000'000;
constexpr std::size_t series_rows = 1'000'000;
constexpr std::size_t columns = 20'000;
constexpr std::size_t table_cells = 100'000'000;
constexpr std::size_t workbook_bytes = std::size_t{100} << 20U;  ///< after decompression
constexpr std::size_t pieces = 1000;
constexpr std::size_t chosen_numbers = 200'000;
constexpr std::size_t chosen_options = 200;  ///< discrete decisions, such as yes or no
constexpr double capped_years = 1000;

constexpr std::size_t mesh_bytes = std::size_t{4} << 30U;
constexpr std::size_t included_files = 100;
constexpr int nesting = 100;

}  // namespace skerry::limits
