#include <skerry/output/frames.h>

#include "output/vtu.h"

namespace skerry {

std::map<double, fs::path> frames_in(const fs::path& directory) {
  std::map<double, fs::path> frames;
  if (!fs::exists(directory / "solution.pvd")) return frames;
  for (const auto& [time, file] : output::read_pvd(directory / "solution.pvd"))
    frames[time] = directory / file;
  return frames;
}

StoredMap read_map(const fs::path& file) {
  output::Frame frame = output::read_frame(file);
  StoredMap map;
  map.dimension = frame.mesh.dimension;
  for (const Point p : frame.mesh.nodes) map.nodes.push_back({p.x, p.y});
  for (const mesh::Cell& cell : frame.mesh.cells) {
    map.cells.push_back(cell.nodes);
    map.zone_ids.push_back(frame.mesh.zones[cell.zone].id);
  }
  map.arrays = std::move(frame.arrays);
  return map;
}

}  // namespace skerry
