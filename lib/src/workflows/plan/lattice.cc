#include "workflows/plan/lattice.h"

#include "mesh/mesh.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::workflows::planning {
namespace {

constexpr double usual_stations = 400;
constexpr double most_points = 4e6;
/// If a point represents less land than this fraction of a lattice square, the goal depends too
/// little on its value to determine it.
constexpr double least_support = 0.15;
constexpr std::size_t none = SIZE_MAX;

double spacing_for(const fem::Discretisation& space, const Setting& typed) {
  const double cell = mesh::typical_cell(space.part);
  if (!typed.value.empty()) {
    if (number(typed) < 0.7 * cell)
      refuse(typed.place,
             fmt::format("the cells, of {:.2g}, cannot show so fine a map. Give a wider "
                         "Spacing, or smaller cells.",
                         cell));
    return number(typed);
  }
  const double area = std::accumulate(space.mass.begin(), space.mass.end(), 0.0);
  const double wanted =
      std::max({std::pow(area / usual_stations, 1.0 / space.part.dimension), cell,
                std::sqrt(2 * space.bounds.width() * space.bounds.height() / most_points)});
  return number({fmt::format("{:.2g}", wanted)});
}

}  // namespace

Lattice::Lattice(const fem::Discretisation& space, const Setting& spacing) {
  const double h = spacing_for(space, spacing);
  const Point low{std::floor(space.bounds.low.x / h) - 1, std::floor(space.bounds.low.y / h) - 1};
  const Point high{std::ceil(space.bounds.high.x / h) + 1, std::ceil(space.bounds.high.y / h) + 1};
  if ((high.x - low.x) * (high.y - low.y) > most_points)
    refuse(spacing.place, "this makes too many points over the map. Give a wider Spacing.");
  grid = {h * Point{low.x - 0.5, high.y + 0.5}, h, static_cast<int>(high.x - low.x) + 1,
          static_cast<int>(high.y - low.y) + 1};
  std::vector<double> supports(grid.size());
  for (std::size_t node = 0; node < space.owned; ++node) {
    for (const auto& [pixel, weight] : pixels_round(space.part.nodes[node]))
      supports[pixel] += weight * space.mass[node];
  }
  choose_stations(supports, std::pow(h, space.part.dimension));
  areas.resize(stations.size());
  for (std::size_t pixel = 0; pixel < supports.size(); ++pixel)
    areas[station_of_[pixel]] += supports[pixel];
}

std::vector<std::size_t> Lattice::next_to(std::size_t pixel) const {
  const auto column = static_cast<int>(pixel % grid.columns);
  const auto row = static_cast<int>(pixel / grid.columns);
  std::vector<std::size_t> found;
  for (const auto& [right, down] :
       {std::pair{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}) {
    if (column + right >= 0 && column + right < grid.columns && row + down >= 0 &&
        row + down < grid.rows)
      found.push_back(static_cast<std::size_t>(row + down) * grid.columns + column + right);
  }
  return found;
}

void Lattice::choose_stations(const std::vector<double>& supports, double full_support) {
  std::vector<std::size_t> order(supports.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t pixel) { return supports[pixel] < 1e-9 * full_support; });
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t pixel) { return supports[pixel]; });
  station_of_.assign(supports.size(), none);
  std::vector<std::size_t> reached;
  for (const std::size_t pixel : order) {
    // A point with no station next to it always becomes one, so even the smallest islet has one.
    if (supports[pixel] < least_support * full_support &&
        std::ranges::any_of(next_to(pixel),
                            [&](std::size_t other) { return station_of_[other] != none; }))
      continue;
    for (const std::size_t other : next_to(pixel)) {
      const bool is_in_line = other / grid.columns == pixel / grid.columns ||
                              other % grid.columns == pixel % grid.columns;
      if (is_in_line && station_of_[other] != none)
        neighbours.push_back({station_of_[other], stations.size()});
    }
    station_of_[pixel] = stations.size();
    stations.push_back(grid.centre(static_cast<int>(pixel % grid.columns),
                                   static_cast<int>(pixel / grid.columns)));
    reached.push_back(pixel);
  }
  // Give the other points their nearest station by a breadth-first search. Each round reaches one
  // point further, along the axes before the diagonals.
  for (std::size_t first = 0; first < reached.size();) {
    const std::size_t last = reached.size();
    for (std::size_t turn = 0; turn < 8; ++turn) {
      for (std::size_t k = first; k < last; ++k) {
        const std::vector<std::size_t> near = next_to(reached[k]);
        if (turn >= near.size() || station_of_[near[turn]] != none) continue;
        station_of_[near[turn]] = station_of_[reached[k]];
        reached.push_back(near[turn]);
      }
    }
    first = last;
  }
}

std::array<std::pair<std::size_t, double>, 4> Lattice::pixels_round(Point place) const {
  const Point first = grid.centre(0, 0);
  const double x = std::clamp((place.x - first.x) / grid.pixel, 0.0, grid.columns - 1.001);
  const double y = std::clamp((first.y - place.y) / grid.pixel, 0.0, grid.rows - 1.001);
  const std::size_t pixel =
      static_cast<std::size_t>(y) * grid.columns + static_cast<std::size_t>(x);
  const double right = x - std::floor(x);
  const double down = y - std::floor(y);
  return {{{pixel, (1 - right) * (1 - down)},
           {pixel + 1, right * (1 - down)},
           {pixel + grid.columns, (1 - right) * down},
           {pixel + grid.columns + 1, right * down}}};
}

std::array<std::pair<std::size_t, double>, 4> Lattice::corners(Point place) const {
  auto found = pixels_round(place);
  for (auto& corner : found) corner.first = station_of_[corner.first];
  return found;
}

double Lattice::at(Point place, std::span<const double> values) const {
  double sum = 0;
  for (const auto& [station, weight] : corners(place)) sum += weight * values[station];
  return sum;
}

std::vector<double> Lattice::pixels(std::span<const double> values) const {
  std::vector<double> all;
  all.reserve(station_of_.size());
  for (const std::size_t station : station_of_) all.push_back(values[station]);
  return all;
}

formula::Expression Lattice::formula(formula::Graph& graph, std::span<const double> values) const {
  using formula::Expression;
  using formula::Op;
  // A step for each point is quickest to look up. On a large lattice, consecutive points with the
  // same value, as at sea, share one step to save memory.
  const bool shares_steps = station_of_.size() > 20'000;
  formula::Staircase stairs;
  for (std::size_t pixel = 0; pixel < station_of_.size(); ++pixel) {
    if (shares_steps && pixel > 0 && values[station_of_[pixel]] == stairs.values.back()) continue;
    stairs.knots.push_back(static_cast<double>(pixel));
    stairs.values.push_back(values[station_of_[pixel]]);
  }
  const auto shared = std::make_shared<const formula::Staircase>(std::move(stairs));
  const auto number = [&](double value) { return graph.constant(value); };
  const auto along = [&](const char* axis, double first, double pixel, int count) {
    const Expression place =
        (graph.variable(axis, formula::on_position) - number(first)) / number(pixel);
    return make(Op::min, positive_part(place), number(count - 1.001));
  };
  const Expression x = along("x", grid.centre(0, 0).x, grid.pixel, grid.columns);
  const Expression y = along("y", grid.centre(0, 0).y, -grid.pixel, grid.rows);
  const Expression pixel = make(Op::floor, y) * number(grid.columns) + make(Op::floor, x);
  // The abs() changes no value. It lets the formula graph deduce that the weights are not negative.
  const auto mix = [&](Expression place, Expression first, Expression second) {
    const Expression share = make(Op::abs, place - make(Op::floor, place));
    return make(Op::abs, number(1) - share) * first + share * second;
  };
  const auto row = [&](int offset) {
    return mix(x, graph.lookup(shared, pixel + number(offset)),
               graph.lookup(shared, pixel + number(offset + 1)));
  };
  return mix(y, row(0), row(grid.columns));
}

}  // namespace skerry::workflows::planning
