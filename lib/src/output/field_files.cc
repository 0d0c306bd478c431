#include "output/field_files.h"

#include "support/text.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::output {

FieldFiles::FieldFiles(const fem::Discretisation& space, fs::path directory, Folder* folder,
                       const geo::Grid& grid, std::optional<int> digits)
    : space_(space),
      directory_(std::move(directory)),
      folder_(folder),
      grid_(grid),
      digits_(digits) {}

std::string FieldFiles::vtu_name(const std::string& stem) const {
  return stem + (space_.communicator.size() == 1 ? ".vtu" : ".pvtu");
}

std::string FieldFiles::write_vtu(const std::string& stem, const std::vector<std::string>& names,
                                  std::span<solver::Field> fields) {
  const Communicator& ranks = space_.communicator;
  if (!writer_)
    writer_.emplace(space_.part, digits_, std::max(space_.bounds.width(), space_.bounds.height()));
  std::vector<NamedValues> arrays;
  for (std::size_t k = 0; k < names.size(); ++k) {
    space_.update_ghosts(fields[k]);
    arrays.push_back({names[k], fields[k]});
  }
  if (ranks.size() == 1) {
    folder_->write(vtu_name(stem), writer_->file(arrays));
    return vtu_name(stem);
  }
  const fs::path parent = fs::path(stem).parent_path();
  std::vector<std::string> pieces;
  pieces.reserve(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank)
    pieces.push_back(fmt::format("pieces/{}-{}.vtu", fs::path(stem).filename().string(), rank));
  std::vector<std::string> in_folder;
  for (const std::string& piece : pieces) in_folder.push_back(parent / piece);
  std::string own;
  ranks.together([&] { own = writer_->file(arrays); });
  write_on_each_rank(folder_, directory_, in_folder, own, ranks, pieces_);
  ranks.on_root([&] { folder_->write(vtu_name(stem), pvtu_file(names, pieces)); });
  return vtu_name(stem);
}

void FieldFiles::write_geotiff(const std::string& name, const std::vector<std::string>& names,
                               std::span<solver::Field> fields) {
  if (!picture_) picture_.emplace(space_.part, grid_);
  std::vector<geo::Band> bands;
  for (std::size_t k = 0; k < names.size(); ++k) {
    space_.update_ghosts(fields[k]);
    std::vector<double> pixels = picture_->of(fields[k], -HUGE_VAL);
    space_.communicator.max(pixels);
    std::ranges::replace(pixels, -HUGE_VAL, static_cast<double>(NAN));
    if (space_.communicator.is_root()) bands.push_back({names[k], std::move(pixels)});
  }
  space_.communicator.on_root([&] {
    const geo::GeoTiff file = geo::geotiff(grid_, space_.part.crs, bands);
    folder_->write(name, file.bytes);
    if (!file.side_file.empty()) folder_->write(name + ".aux.xml", file.side_file);
  });
}

geo::Grid geotiff_grid(const fem::Discretisation& space, const Setting& pixel_size) {
  if (space.part.dimension < 2) return {};
  if (!pixel_size.value.empty()) {
    const double pixel = positive_number(pixel_size);
    return blame(pixel_size.place, [&] { return geo::Grid::over(space.bounds, pixel); });
  }
  const double area = std::accumulate(space.zone_areas.begin(), space.zone_areas.end(), 0.0);
  const double typical_cell = std::sqrt(2 * area / static_cast<double>(space.global_cells));
  return geo::Grid::over(
      space.bounds,
      std::max(typical_cell / 2, std::max(space.bounds.width(), space.bounds.height()) / 2000));
}

}  // namespace skerry::output
