// Completes a run configuration with what depends on the map, such as the sites of a grid of traps.
#pragma once

#include "scenario/run_config.h"
#include "setup/domain/zoned_mesh.h"

namespace skerry::setup {

struct LayoutRequest {
  [[nodiscard]] double hectares_in(double area) const { return area * metres * metres / 1e4; }

  scenario::RunConfig& config;
  const ZonedMesh& zoned;  ///< in a prepared run, it has no cells
  std::vector<std::string> zone_names;
  std::span<const double> zone_areas;
  double metres;                     ///< in the map's unit of length
  const scenario::RunConfig* known;  ///< the same scenario with other values; may be null
  const Notify& notify;
};

using Layout = std::function<void(LayoutRequest&)>;

void add_layout(Layout layout);

/// Applies the layouts of all processes, in the order in which they were added.
void lay_out(LayoutRequest request);

}  // namespace skerry::setup
