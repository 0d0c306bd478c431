#include "processes/shore/shore_cover.h"

#include "setup/validate.h"
#include "support/csv.h"
#include "support/sorted.h"
#include "support/table.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numbers>
#include "processes/process.h"
#include "support/diagnostics.h"

namespace skerry::processes {
namespace {

using Stretch = solver::ShoreCover::Stretch;

/// The condition Where is sampled on this many intervals of each facet. The points at which it
/// changes are then located by bisection, to round-off.
constexpr int samples = 16;
constexpr int halvings = 48;

std::vector<const mesh::Shoreline::Line*> lines_named(const Setting& name,
                                                      const mesh::Shoreline& shoreline) {
  std::vector<const mesh::Shoreline::Line*> by_name;
  std::vector<const mesh::Shoreline::Line*> by_number;
  std::vector<std::string> known;
  for (const mesh::Shoreline::Line& line : shoreline.lines) {
    known.push_back(squeeze(plain_typography(line.name)));
    if (known.back() == squeeze(name.value)) by_name.push_back(&line);
    if (to_number(name.value) == line.id) by_number.push_back(&line);
  }
  if (!by_name.empty() || !by_number.empty()) return by_name.empty() ? by_number : by_name;
  refuse(name.place, known.empty()
                         ? "this mesh has no tagged lines. Give it a Physical Curve in Gmsh, or "
                           "pick the shore with Where."
                         : "unknown line " + quote(name.value) + ". " + suggest(name.value, known));
}

/// Returns the boundary ids of the lines in a comma-separated list.
std::set<int> boundary_ids(const Setting& list, const mesh::Shoreline& shoreline,
                           const Notify& notify) {
  const bool is_one_name =
      std::ranges::count(shoreline.lines, list.value, &mesh::Shoreline::Line::name) > 0;
  std::set<int> ids;
  for (const std::string& name : is_one_name ? Row{list.value} : csv_fields(list.value)) {
    for (const mesh::Shoreline::Line* line : lines_named({name, list.place}, shoreline)) {
      if (line->boundary_ids.empty())
        refuse(list.place, "the line " + quote(line->name) +
                               " lies nowhere on the shore. Choose one that does.");
      if (line->inland > 0) {
        notify(warning_at(list.place, "{} edge(s) of the line {} lie inland, and are left out.",
                          line->inland, quote(line->name)));
      }
      ids.insert(line->boundary_ids.begin(), line->boundary_ids.end());
    }
  }
  return ids;
}

class Coast {
 public:
  explicit Coast(const setup::ZonedMesh& zoned) : zoned_(zoned) {}

  [[nodiscard]] int zone_of(int facet) const {
    return zoned_.mesh.cells[zoned_.shoreline.facets[facet].cell].zone;
  }

  [[nodiscard]] Point at(int facet, double share) const {
    const auto [from, to] = mesh::ends_of(zoned_.mesh, zoned_.shoreline.facets[facet]);
    return zoned_.mesh.nodes[from] + share * (zoned_.mesh.nodes[to] - zoned_.mesh.nodes[from]);
  }

  /// In one dimension, an end of the interval counts as length 1.
  [[nodiscard]] double length(const Stretch& stretch) const {
    return (stretch.to - stretch.from) *
           (zoned_.mesh.dimension == 1 ? 1 : distance(at(stretch.facet, 0), at(stretch.facet, 1)));
  }

  /// Appends to `stretches` the parts of `facets` on which `where` holds.
  void add_stretches(const std::vector<int>& facets, formula::Expression where, const Place& place,
                     std::vector<Stretch>& stretches) const {
    if (where.depends(formula::on_time))
      refuse(place, "a shore cannot move. Let its Inflow or Loss depend on t instead.");
    const auto holds_at = [&](const std::vector<Point>& points) {
      const std::vector<double> values = solver::evaluate(where, points, zoned_.map_variables, 0);
      if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
        refuse(place, "the formula gives NaN (not a number). Write a condition, such as x < 0.5.");
      return std::vector<bool>(values.begin(), values.end());
    };
    // The end samples lie just inside, so that a condition true only at a node selects nothing.
    const auto share_of = [](int k) {
      return std::clamp(static_cast<double>(k) / samples, 1e-9, 1 - 1e-9);
    };
    std::vector<Point> points;
    for (const int facet : facets) {
      for (int k = 0; k <= samples; ++k) points.push_back(at(facet, share_of(k)));
    }
    const std::vector<bool> holds = holds_at(points);

    std::vector<Change> changes;
    for (std::size_t f = 0; f < facets.size(); ++f) {
      const auto own = holds.begin() + static_cast<std::ptrdiff_t>(f) * (samples + 1);
      for (int k = 0; k <= samples; ++k) {
        if (!own[k]) continue;
        if (k == 0 || !own[k - 1]) stretches.push_back({facets[f], 0, 1});
        if (k > 0 && !own[k - 1])
          changes.push_back({stretches.size() - 1, &Stretch::from, share_of(k), share_of(k - 1)});
        if (k < samples && !own[k + 1])
          changes.push_back({stretches.size() - 1, &Stretch::to, share_of(k), share_of(k + 1)});
      }
    }
    for (int round = 0; round < halvings && !changes.empty(); ++round) {
      points.clear();
      for (const Change& change : changes)
        points.push_back(at(stretches[change.stretch].facet, change.middle()));
      const std::vector<bool> inside = holds_at(points);
      for (std::size_t k = 0; k < changes.size(); ++k)
        (inside[k] ? changes[k].inside : changes[k].outside) = changes[k].middle();
    }
    for (const Change& change : changes) stretches[change.stretch].*change.end = change.inside;
  }

  /// Drops stretches that reach less than half a facet past a corner, unless there are no others.
  /// Thus `x < 0.001` selects a square's west side without the ends of the two adjacent sides.
  void drop_stubs(std::vector<Stretch>& stretches) const {
    const auto is_stub = [&](const Stretch& stretch) {
      const std::array<bool, 2> turns = zoned_.shoreline.facets[stretch.facet].turns;
      return stretch.to - stretch.from < 0.5 &&
             ((stretch.from == 0 && turns[0]) || (stretch.to == 1 && turns[1]));
    };
    if (!std::ranges::all_of(stretches, is_stub)) std::erase_if(stretches, is_stub);
  }

 private:
  /// The bisection bracket for one end of a stretch, in fractions of its facet.
  struct Change {
    std::size_t stretch;
    double Stretch::*end;
    double inside;
    double outside;

    [[nodiscard]] double middle() const { return (inside + outside) / 2; }
  };

  const setup::ZonedMesh& zoned_;
};

/// Warns if the solver's midpoint rule on the stretches differs from a finer rule by over 5%.
void warn_if_unresolved(const solver::TypedValue& typed, std::span<const Stretch> stretches,
                        const Coast& coast, const solver::MapVariables& map_variables, double end,
                        const Notify& notify) {
  if (!typed.value.depends(formula::on_position)) return;
  const auto integral = [&](int parts) {
    std::vector<Point> points;
    for (const Stretch& stretch : stretches) {
      for (int k = 0; k < parts; ++k)
        points.push_back(
            coast.at(stretch.facet, std::lerp(stretch.from, stretch.to, (k + 0.5) / parts)));
    }
    solver::SampledProgram program({&typed.value, 1}, {}, points, map_variables);
    double sum = 0;
    // Times in golden-ratio steps do not alias with any seasonal period.
    for (int n = 0; n < (program.varies_in_time() ? 32 : 1); ++n) {
      const std::vector<double> values = program.values(end * std::fmod(n * std::numbers::phi, 1));
      for (std::size_t k = 0; k < values.size(); ++k)
        sum += values[k] * coast.length(stretches[k / parts]) / parts;
    }
    return sum;
  };
  const double seen = integral(1);
  const double close = integral(samples);
  if (std::abs(seen - close) <= 0.05 * close) return;
  notify(warning_at(typed.place,
                    "this changes within an edge of the mesh, and the shore gets about {:.0f}% of "
                    "it. Put a condition on place in Where, or use smaller cells.",
                    100 * std::min(seen / close, 99.0)));
}

solver::ShoreCover cover_of(std::size_t number, const scenario::RunConfig& config,
                            const solver::EquationSystem& system, const setup::ZonedMesh& zoned,
                            const Notify& notify) {
  const scenario::Shore& shore = config.shores[number];
  const Coast coast(zoned);
  const bool is_tagged = !shore.boundary.value.empty();
  const std::set<int> ids =
      is_tagged ? boundary_ids(shore.boundary, zoned.shoreline, notify) : std::set<int>();
  std::map<int, std::vector<int>> facets_by_zone;
  for (int f = 0; f < std::ssize(zoned.shoreline.facets); ++f) {
    if (!is_tagged || ids.contains(zoned.shoreline.facets[f].boundary_id))
      facets_by_zone[coast.zone_of(f)].push_back(f);
  }
  solver::ShoreCover cover;
  for (const auto& [zone, facets] : facets_by_zone)
    coast.add_stretches(facets, system.zones[zone].shores[number].where, shore.where.place,
                        cover.stretches);
  coast.drop_stubs(cover.stretches);
  std::ranges::stable_sort(cover.stretches, {}, &Stretch::facet);

  std::map<int, std::vector<Point>> middles_by_zone;
  std::map<int, std::vector<Stretch>> stretches_by_zone;
  for (const Stretch& stretch : cover.stretches) {
    cover.length += coast.length(stretch);
    stretches_by_zone[coast.zone_of(stretch.facet)].push_back(stretch);
    middles_by_zone[coast.zone_of(stretch.facet)].push_back(
        coast.at(stretch.facet, (stretch.from + stretch.to) / 2));
  }
  if (cover.length == 0) {
    refuse(
        shore.where.place,
        fmt::format(
            "this holds nowhere on {}. Widen it: the meshed coast may lie up to a cell from the "
            "true one{}.",
            is_tagged ? "that Boundary" : "the shore",
            zoned.mesh.crs ? ". x and y are those of the mesh; for degrees, use lon and lat" : ""));
  }
  for (const auto& [zone, middles] : middles_by_zone) {
    const solver::ShoreFormulas& formulas = system.zones[zone].shores[number];
    for (const solver::TypedValue& typed :
         {solver::TypedValue{formulas.inflow, shore.inflow.place, true},
          solver::TypedValue{formulas.loss, shore.loss.place, true}}) {
      setup::check_value(typed, middles, zoned.map_variables, config.time.end,
                         zoned.mesh.zones[zone].name);
      warn_if_unresolved(typed, stretches_by_zone[zone], coast, zoned.map_variables,
                         config.time.end, notify);
    }
  }
  // Inflow is per unit length, and the user cannot guess how much meshing has shortened the coast.
  if (config.has_coast() && !shore.inflow.value.empty())
    notify(fmt::format(
        "The shore {} is {:.4g} long on this mesh, and its Inflow is for each unit of that.",
        quote(shore.name), cover.length));
  return cover;
}

/// The length that two covers share.
double overlap(const solver::ShoreCover& a, const solver::ShoreCover& b, const Coast& coast) {
  double length = 0;
  for (const Stretch& one : a.stretches) {
    for (const Stretch& other : items_with(b.stretches, &Stretch::facet, one.facet))
      length += std::max(0.0, coast.length({one.facet, std::max(one.from, other.from),
                                            std::min(one.to, other.to)}));
  }
  return length;
}

}  // namespace

std::vector<solver::ShoreCover> shore_covers(const scenario::RunConfig& config,
                                             const solver::EquationSystem& system,
                                             const setup::ZonedMesh& zoned, const Notify& notify) {
  std::vector<solver::ShoreCover> covers;
  for (std::size_t k = 0; k < config.shores.size(); ++k)
    covers.push_back(cover_of(k, config, system, zoned, notify));
  for (std::size_t k = 0; k < covers.size(); ++k) {
    const scenario::Shore& harbour = config.shores[k];
    for (std::size_t other = 0; other < covers.size() && !harbour.inflow.value.empty(); ++other) {
      const scenario::Shore& lethal = config.shores[other];
      if (!lethal.is_lethal || lethal.species != harbour.species) continue;
      const double share = overlap(covers[k], covers[other], Coast(zoned)) / covers[k].length;
      if (share < 0.01) continue;
      notify(warning_at(harbour.place,
                        "{:.0f}% of this shore is also the lethal shore {}, and all who land there "
                        "die. To let them in, leave it out of that one with a Where.",
                        100 * share, quote(lethal.name)));
    }
  }
  return covers;
}

}  // namespace skerry::processes
