#include <skerry/study/trials.h>

#include <skerry/accuracy/watch.h>
#include <skerry/analysis/long_run.h>
#include <skerry/formula/parser.h>
#include <skerry/output/census.h>
#include <skerry/solver/point/well_mixed.h>
#include <skerry/support/text.h>

#include <nlohmann/json.hpp>

namespace skerry::study {
namespace {

using nlohmann::json;

/// A sample over Cell size makes a mesh for every run, and they must not pile up.
constexpr std::size_t most_kept = 16;

/// Each zone's total over the second half of a run.
class Averages {
 public:
  void observe(double time, double from, const std::vector<std::vector<solver::Total>>& totals) {
    std::size_t k = 0;
    for (const auto& by_zone : totals) {
      for (const solver::Total& total : by_zone) {
        if (k == entries_.size()) entries_.emplace_back();
        Entry& entry = entries_[k++];
        if (time > from) {
          // The trapezium rule, on the part of this step that lies in the window.
          const double start = std::max(time_, from);
          const double first =
              time_ >= from ? entry.last
                            : std::lerp(entry.last, total.sum, (from - time_) / (time - time_));
          entry = {entry.integral + (time - start) * (first + total.sum) / 2,
                   std::min(entry.min, total.sum), std::max(entry.max, total.sum), 0};
        }
        entry.last = total.sum;
      }
    }
    time_ = time;
  }

  struct Entry {
    double integral = 0;
    double min = HUGE_VAL;
    double max = 0;
    double last = 0;
  };
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;  ///< [species][zone]
  double time_ = 0;
};

json outcome_of(solver::Evolution& evolution, const solver::MapVariables& map_variables) {
  const scenario::Scenario& scenario = evolution.problem().scenario;
  const double half = scenario.time.end / 2;
  output::Census census(evolution.problem());
  Averages averages;
  accuracy::Watch watch(evolution, map_variables);
  const analysis::LongRun run = analysis::long_run(evolution, [&](solver::State& state) {
    census.observe(state);
    watch.observe(state);
    averages.observe(state.time, half, census.totals());
  });

  json record = {{"regime", run.regime.name},
                 {"settled", run.regime.settled},
                 {"period", run.regime.period > 0 ? run.regime.period : NAN},
                 {"lyapunov", run.lyapunov},
                 {"warnings", watch.warnings()},
                 {"rows", json::array()},
                 {"section", json::array()}};
  const std::size_t zones = census.zone_names().size();
  for (std::size_t s = 0; s < scenario.species(); ++s) {
    for (std::size_t z = zones == 2 ? 1 : 0; z < zones; ++z) {
      const output::Fate& fate = census.fates()[s][z];
      const Averages::Entry& average = averages.entries()[s * zones + z];
      record["rows"].push_back(
          {{"zone", census.zone_names()[z]},
           {"species", scenario.model().species[s].name},
           {"final_total", fate.latest},
           {"mean_total", average.integral / half},
           {"min_total", average.min},
           {"max_total", average.max},
           {"extinction_time", fate.extinction},
           {"arrival_time", fate.arrival},
           {"removed", z + 1 == zones ? solver::removed_of(run.state, scenario, s) : NAN}});
    }
  }
  const auto& section = run.regime.section;
  for (auto crossing = section.end() - std::min<std::ptrdiff_t>(std::ssize(section), 200);
       crossing != section.end(); ++crossing) {
    for (std::size_t s = 0; s < scenario.species(); ++s)
      record["section"].push_back(
          {crossing->time, scenario.model().species[s].name, crossing->totals[s]});
  }
  return record;
}

/// The text of the Domain, and that of all else that shapes the zoned.
std::pair<std::string, std::string> keys_of(const scenario::Scenario& scenario) {
  std::string domain;
  std::string rest;
  bool uses_parameters = false;
  for (const scenario::Zone& zone : scenario.zones) {
    rest += zone.name.value + "\n" + zone.where.value + "\n";
    for (const std::string& word : formula::identifiers_in(zone.where.value)) {
      uses_parameters = uses_parameters || scenario.statement.parameters.contains(word) ||
                        zone.parameters.contains(word);
    }
  }
  for (const scenario::RasterField& raster : scenario.rasters)
    rest += raster.variables.front() + raster.variables.back() + "\n";
  for (const scenario::Fence& fence : scenario.fences)
    rest += fence.line.value + "\n" + fence.zone.value + "\n";
  for (const scenario::Section& section : scenario.document.sections) {
    if (section.kind == "Domain") domain = to_text(section);
    if (section.kind == "Rasters" ||
        (uses_parameters && (section.kind == "Parameters" || section.kind == "Zone")))
      rest += to_text(section);
  }
  return {domain, domain + rest};
}

}  // namespace

scenario::Scenario Trials::scenario_of(std::size_t run) const {
  scenario::Section document = document_;
  const std::vector<std::string> values = design_.values(run);
  for (std::size_t a = 0; a < values.size(); ++a)
    apply_override(document, design_.axes()[a].key + "=" + values[a], "--vary");
  // A key may be spelt in several ways, so only the scenario can tell that two are one.
  std::size_t varied = 0;
  const auto count_in = [&](const scenario::Section& section) {
    varied += std::ranges::count(section.entries, "--vary", [](const scenario::Entry& entry) {
      return entry.setting.place.file;
    });
  };
  for (const scenario::Section& section : document.sections) {
    count_in(section);
    std::ranges::for_each(section.sections, count_in);
  }
  if (varied < values.size()) refuse({"--vary"}, "a key is varied twice. Remove one.");
  return scenario::interpret(std::move(document));
}

std::shared_ptr<const Trials::Ground> Trials::ground_for(const scenario::Scenario& scenario) {
  const auto [domain_key, key] = keys_of(scenario);
  const std::scoped_lock lock(mutex_);
  if (const auto found = grounds_.find(key); found != grounds_.end()) return found->second;
  if (grounds_.size() == most_kept) grounds_.clear();
  if (domains_.size() == most_kept) domains_.clear();
  if (!domains_.contains(domain_key))
    domains_.emplace(domain_key, load_domain(scenario.domain, notify_));
  const auto ground =
      std::make_shared<Ground>(Ground{ZonedMesh(domains_.at(domain_key), scenario, notify_), {}});
  ground->space = space_of(ground->zoned);
  notify_ = listener({});  // what was said of the first mesh need not be repeated
  return grounds_[key] = ground;
}

void Trials::check(std::size_t run) {
  const Notify notify = notify_;
  const scenario::Scenario scenario = scenario_of(run);
  const auto ground = ground_for(scenario);
  Checked(scenario, ground->zoned, notify).warn_of_patches(ground->zoned, notify);
}

json Trials::perform(std::size_t run) {
  json record;
  try {
    scenario::Scenario scenario = scenario_of(run);
    // Nothing is written on the way, and the integrator of a point loses nothing by longer strides.
    if (solver::is_well_mixed(scenario)) scenario.output.every = scenario.time.end / 200;
    const auto ground = ground_for(scenario);
    solver::Evolution evolution = evolution_of(
        Checked(std::move(scenario), ground->zoned, listener({})), ground->zoned, ground->space);
    record = outcome_of(evolution, ground->zoned.map_variables);
  } catch (const std::exception& error) {
    record = {{"error", squeeze(decode(error.what()))}};
  }
  record["run"] = run;
  return record;
}

}  // namespace skerry::study
