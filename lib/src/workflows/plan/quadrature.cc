#include "workflows/plan/quadrature.h"

#include "solver/stepping/schedule.h"

namespace skerry::workflows::planning {
namespace {

using Order = scenario::ObservationTime::Order;

}  // namespace

Timetable timetable_for(scenario::RunConfig config, std::vector<double> breaks, double year,
                        double gap) {
  const double end = config.time.end;
  config.output.every = end;
  for (int k = 1; k * year < end * (1 - 1e-9); ++k) breaks.push_back(k * year);
  breaks.push_back(config.chance.from);
  std::vector<double> times;
  for (const solver::Event& event : solver::schedule(config, breaks)) {
    if (times.empty() || event.time > times.back()) times.push_back(event.time);
  }
  const bool on_point = config.is_well_mixed();
  const double longest = on_point ? 2 * gap : std::min(gap, config.time.step.value_or(end));
  Timetable table;
  for (std::size_t b = 0; b + 1 < times.size(); ++b) {
    const double length = times[b + 1] - times[b];
    const int parts =
        (on_point ? 2 : 1) * static_cast<int>(std::max(1.0, std::ceil(length / longest - 1e-7)));
    const auto own_year = static_cast<std::size_t>((times[b] + length / 2) / year);
    const double inset = std::min(1e-10 * end, length / 4);
    for (int k = 0; k <= parts; ++k) {
      const bool is_break = k == 0 || k == parts;
      const double time = std::lerp(times[b], times[b + 1], static_cast<double>(k) / parts);
      const double share = on_point ? (is_break ? 1 : 2 + 2 * (k % 2)) / 3.0 : is_break ? 0.5 : 1;
      table.push_back({{time, k == parts ? Order::first : Order::last},
                       std::clamp(time, times[b] + inset, times[b + 1] - inset),
                       share * length / parts,
                       own_year,
                       is_break});
    }
  }
  table.push_back({{end, Order::last}, table.back().read_at, 0, table.back().year, true});
  return table;
}

}  // namespace skerry::workflows::planning
