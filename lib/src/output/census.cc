#include "output/census.h"

#include "solver/evolution.h"
#include "support/table.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numeric>
#include <utility>
#include "solver/initial_densities.h"
#include "solver/jumps/jumping.h"
#include "support/diagnostics.h"

namespace skerry::output {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Fate, initial, peak, latest, present, ever_present, arrival,
                                   extinction)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Census::History, highest_density, highest_mean, released, low,
                                   low_time, survived_low, survived_time)

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Census::Track, times, totals, lowest)

namespace {

/// The maximum of the parabola through three points, of which the middle one is the highest.
double parabola_maximum(const std::array<double, 3>& t, const std::array<double, 3>& y) {
  const double rise = (y[1] - y[0]) / (t[1] - t[0]);
  const double bend = ((y[2] - y[1]) / (t[2] - t[1]) - rise) / (t[2] - t[0]);
  const double derivative = rise + bend * (t[1] - t[0]);
  // The correction is capped, because the parabola is unreliable if the steps are very uneven.
  return y[1] + std::min(-derivative * derivative / (4 * bend), (y[1] - std::min(y[0], y[2])) / 2);
}

/// The fraction of a step at which a presence ratio crosses 1. It interpolates the logarithm, since
/// growth and decay are about exponential.
double crossing_fraction(double before, double after) {
  if (!std::isfinite(before + after)) return 1;
  const double share = before > 0 && after > 0 ? std::log(before) / std::log(before / after)
                                               : (1 - before) / (after - before);
  return share >= 0 && share <= 1 ? share : 1;
}

/// Returns the species whose threshold would stop the lineage, such as its adults or infectious.
std::size_t breeder_of(const model::SpeciesList& lineage, const solver::EquationSystem& system) {
  for (const solver::ZoneSystem& zone : system.zones) {
    for (const model::Gain& gain : zone.gains) {
      const auto agent = std::ranges::find_first_of(gain.agents, lineage);
      if (agent != gain.agents.end() && std::ranges::count(lineage, gain.to) > 0) return *agent;
    }
  }
  return lineage.back();
}

/// Returns whether the species was released on the island, or arrived over any shore. Collective.
bool is_released_on(const solver::DiscreteProblem& problem, const solver::State& state,
                    std::size_t species, std::size_t island) {
  const std::vector<fem::Share>& own = problem.islands.shares[island];
  bool is_there = false;
  for (std::size_t r = 0; r < problem.config.releases.size(); ++r) {
    const scenario::Release& release = problem.config.releases[r];
    if (release.species != species || release.time > state.time * (1 + 1e-9) || release.count == 0)
      continue;
    for (const auto& entry : problem.supports.releases[r])
      is_there = is_there || std::ranges::binary_search(own, entry.first, {}, &fem::Share::node);
  }
  return problem.space->communicator.any(is_there) ||
         solver::over_shores(state.arrived, problem.config, species) > 0;
}

}  // namespace

Census::Census(const solver::DiscreteProblem& problem)
    : Census(problem, problem.space->shares, problem.space->part.zone_names(),
             problem.space->zone_areas) {
  if (problem.config.jumps.empty()) return;
  std::vector<std::string> numbers;
  while (numbers.size() < problem.islands.areas.size())
    numbers.push_back(std::to_string(numbers.size() + 1));
  islands_.reset(new Census(problem, problem.islands.shares, numbers, problem.islands.areas));
  founders_.assign(fates_.size(), std::vector<double>(numbers.size(), NAN));
}

Census::Census(const solver::DiscreteProblem& problem,
               std::span<const std::vector<fem::Share>> regions, std::vector<std::string> names,
               std::vector<double> areas)
    : problem_(problem),
      regions_(regions),
      zone_names_(std::move(names)),
      areas_(std::move(areas)),
      fates_(problem.system.species(), std::vector<Fate>(areas_.size() + 1)),
      margins_(fates_.size(), std::vector<double>(areas_.size() + 1)),
      histories_(fates_.size()),
      tracks_(fates_.size(), std::vector<Track>(areas_.size() + 1)),
      lineage_members_(fates_.size()) {
  const solver::EquationSystem& system = problem.system;
  for (const model::SpeciesList& lineage : system.lineages) {
    if (system.can_multiply(lineage))
      lineage_members_[breeder_of(lineage, system)] =
          system.lineage_members(lineage).value_or(model::SpeciesList());
  }
  zone_names_.emplace_back("all");
  areas_.push_back(std::accumulate(areas_.begin(), areas_.end(), 0.0));
}

double Census::chosen_presence(std::size_t species) const {
  return problem_.config.output.presence[species];
}

double Census::presence_density(std::size_t species) const {
  for (const double chosen : {chosen_presence(species), problem_.config.thresholds[species]}) {
    if (chosen > 0) return chosen;
  }
  return std::max(1e-3 * histories_[species].highest_density, 1e-300);
}

double Census::presence_ratio_of(const solver::State& state, std::size_t species,
                                 std::size_t zone) const {
  const solver::Total& total = totals_[species][zone];
  if (chosen_presence(species) > 0) return total.max / chosen_presence(species);
  if (problem_.space->part.dimension == 0) {
    // Totals flush subnormal numbers to 0, but the log density shows if the species is still there.
    return total.sum > 0 || state.is_faint(species) ? HUGE_VAL : 0;
  }
  if (problem_.space->part.crs) return total.sum / (1 - 1e-9);
  // Without a unit of density, presence is relative to the species' highest zone mean so far.
  if (zone + 1 == areas_.size()) return std::ranges::max(std::span(margins_[species]).first(zone));
  if (total.sum == 0) return 0;
  return total.sum / areas_[zone] / histories_[species].highest_mean /
         (fates_[species][zone].present ? 1e-9 : 1e-3);
}

void Census::update_history(const solver::State& state, std::size_t species) {
  History& history = histories_[species];
  const solver::Total& whole = totals_[species].back();
  history.highest_density = std::max(history.highest_density, whole.max);
  for (std::size_t z = 0; z < areas_.size(); ++z)
    history.highest_mean = std::max(history.highest_mean, totals_[species][z].sum / areas_[z]);
  double family = 0;
  double released = 0;
  for (const std::size_t s : lineage_members_[species]) {
    family += totals_[s].back().sum;
    released += state.released[s] + solver::over_shores(state.arrived, problem_.config, s);
  }
  if (released != history.released) history.low = HUGE_VAL;  // a release is not a recovery
  history.released = released;
  if (family > 0 && family < std::min(history.low, 1 - 1e-9)) {
    history.low = family;
    history.low_time = state.time;
  }
  if (family >= 2 && history.low < history.survived_low) {
    history.survived_low = history.low;
    history.survived_time = history.low_time;
  }
}

void Census::update_fate(const solver::State& state, std::size_t species, std::size_t zone) {
  Fate& fate = fates_[species][zone];
  auto& [times, totals, lowest] = tracks_[species][zone];
  const double before =
      std::exchange(margins_[species][zone], presence_ratio_of(state, species, zone));
  const bool present = margins_[species][zone] >= 1;
  fate.latest = totals_[species][zone].sum;
  if (state.steps == 0) fate.initial = fate.latest;

  fate.peak = std::max(fate.peak, fate.latest);
  const bool is_smooth = !state.is_at_break && state.time > times[1];
  if (is_smooth && times[1] > times[0] && totals[1] > std::max(totals[0], fate.latest))
    fate.peak = std::max(fate.peak, parabola_maximum({times[0], times[1], state.time},
                                                     {totals[0], totals[1], fate.latest}));
  if (!state.totals_before_culls.empty() && regions_.data() == problem_.space->shares.data())
    fate.peak = std::max(fate.peak, state.totals_before_culls[species * areas_.size() + zone]);

  if (present != fate.present) {
    const double time = is_smooth ? std::lerp(times[1], state.time,
                                              crossing_fraction(before, margins_[species][zone]))
                                  : state.time;
    if (present && !fate.ever_present && state.steps > 0) fate.arrival = time;
    fate.extinction = present ? NAN : time;
  }
  fate.present = present;
  fate.ever_present = fate.ever_present || present;
  if (fate.ever_present) lowest = std::min(lowest, fate.latest);
  if (state.time == times[1] && fate.latest == totals[1]) return;
  times = {is_smooth ? times[1] : NAN, state.time};
  totals = {totals[1], fate.latest};
}

/// The highest densities at the time 0 are those of the first map.
void Census::take_highest_as_given(const solver::State& state) {
  const std::vector<solver::Field> given = solver::without_rims(problem_, state.fields);
  const auto found =
      solver::region_totals(*problem_.space, regions_, std::span(given).first(fates_.size()));
  for (std::size_t s = 0; s < found.size(); ++s) {
    for (std::size_t z = 0; z < found[s].size(); ++z) totals_[s][z].max = found[s][z].max;
  }
}

void Census::observe(const solver::State& state) {
  const auto densities = std::span(state.fields).first(fates_.size());
  if (problem_.space->part.dimension == 0) {
    solver::find_point_totals(densities, totals_);
  } else {
    totals_ = solver::region_totals(*problem_.space, regions_, densities);
    if (state.time == 0) take_highest_as_given(state);
  }
  for (std::size_t s = 0; s < fates_.size(); ++s) {
    if (!std::isfinite(totals_[s].back().sum)) {
      throw std::runtime_error(fmt::format(
          "by t = {:g} the density of {} has overflowed or is not a number. Check that its "
          "rate limits its growth, and takes no root or logarithm of a negative number.",
          state.time, problem_.config.model().species[s].name));
    }
    update_history(state, s);
    for (std::size_t z = 0; z < areas_.size(); ++z) update_fate(state, s, z);
  }
  if (islands_) observe_islands(state);
}

void Census::observe_islands(const solver::State& state) {
  const std::vector<std::vector<Fate>> before = islands_->fates_;
  islands_->observe(state);
  for (std::size_t s = 0; s < founders_.size(); ++s) {
    for (std::size_t k = 0; k < founders_[s].size() && problem_.config.has_jumps(s); ++k) {
      if (std::isnan(before[s][k].arrival) && !std::isnan(islands_->fates_[s][k].arrival) &&
          !is_released_on(problem_, state, s, k))
        founders_[s][k] = solver::immigrants(problem_, state, s, static_cast<int>(k));
    }
  }
}

std::optional<Diagnostic> Census::warning_of_founders(std::size_t species) const {
  if (!islands_) return std::nullopt;
  const std::vector<double>& founders = founders_[species];
  const auto count = std::ranges::count_if(founders, [](double animals) { return animals < 0.1; });
  if (count == 0) return std::nullopt;
  const auto fewest =
      std::ranges::min_element(founders, {}, [](double animals) { return std::fmin(animals, 1); });
  return warning(
      "{0} takes hold on {1} island(s) when less than a tenth of an animal has jumped there "
      "({2:.2g} to island {3}), so it comes far sooner than individuals would. If totals are "
      "numbers of animals, give {0} a {4}density in Thresholds.",
      problem_.config.model().species[species].name, count, *fewest, fewest - founders.begin() + 1,
      problem_.config.thresholds[species] > 0 ? "higher " : "");
}

Diagnostics Census::warnings() const {
  Diagnostics sentences;
  const std::vector<Parameter>& parameters = problem_.config.model().parameters;
  if (!parameters.empty() &&
      std::ranges::count(parameters, "1", &Parameter::unit) == std::ssize(parameters)) {
    return sentences;  // in a nondimensional model, totals are not numbers of animals
  }
  for (std::size_t s = 0; s < histories_.size(); ++s) {
    if (problem_.config.chance.has_individuals(s)) continue;
    if (const auto found = warning_of_founders(s)) sentences.push_back(*found);
    const History& history = histories_[s];
    // One animal that was typed as a density may add up to a little less on the mesh.
    if (lineage_members_[s].empty() || history.survived_low >= 0.99) continue;
    sentences.push_back(warning(
        "{0} recovers from less than one animal ({1:.2g} at t = {2:g}), which no real population "
        "can. If totals are numbers of animals, give {0} a density in Thresholds, or make it "
        "individuals with Chance.",
        problem_.config.model().species[s].name, history.survived_low, history.survived_time));
  }
  return sentences;
}

nlohmann::json Census::save() const {
  nlohmann::json saved = {
      {"fates", fates_}, {"histories", histories_}, {"tracks", tracks_}, {"margins", margins_}};
  if (islands_) saved.update({{"islands", islands_->save()}, {"founders", founders_}});
  return saved;
}

void Census::restore(const nlohmann::json& saved) {
  saved.at("fates").get_to(fates_);
  saved.at("histories").get_to(histories_);
  tracks_ = saved.value("tracks", tracks_);
  margins_ = saved.value("margins", margins_);
  if (!islands_) return;
  islands_->restore(saved.at("islands"));
  saved.at("founders").get_to(founders_);
}

}  // namespace skerry::output
