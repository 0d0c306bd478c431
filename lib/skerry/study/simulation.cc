#include <skerry/study/simulation.h>

#include <skerry/accuracy/watch.h>
#include <skerry/output/census.h>
#include <skerry/output/field_files.h>
#include <skerry/study/setup.h>
#include <skerry/support/text.h>
#include <skerry/support/threads.h>

#include <fmt/format.h>

namespace skerry {
namespace {

/// What is needed only until the first step.
struct Loaded {
  Loaded(const fs::path& file, const Options& options)
      : warnings(study::listener(options.notify)),
        scenario(scenario::interpret(scenario::read_document(file, options.overrides))),
        zoned(study::load_domain(scenario.domain, warnings.listener()), scenario,
              warnings.listener()) {}

  solver::Evolution evolution() {
    study::Checked checked(scenario, zoned, warnings.listener());
    checked.warn_of_patches(zoned, warnings.listener());
    const auto space = study::space_of(zoned);
    output::geotiff_grid(*space, scenario.output.pixel_size);  // refuses what a run would
    return study::evolution_of(std::move(checked), zoned, space);
  }

  study::Warnings warnings;
  scenario::Scenario scenario;
  study::ZonedMesh zoned;
};

}  // namespace

struct Simulation::Implementation {
  Implementation(Loaded&& loaded, unsigned thread_count)
      : threads(thread_count),
        evolution(loaded.evolution()),
        state(evolution.start()),
        census(evolution.problem()),
        watch(evolution, loaded.zoned.map_variables),
        warnings(loaded.warnings.heard()) {
    census.observe(state);
    watch.observe(state);
  }

  [[nodiscard]] const fem::Discretisation& space() const { return *evolution.problem().space; }
  [[nodiscard]] const scenario::Scenario& scenario() const { return evolution.problem().scenario; }
  [[nodiscard]] std::size_t index_of(const std::string& species) const {
    return look_up({species}, model::species_names(scenario().model()), "species");
  }

  unsigned threads;
  solver::Evolution evolution;
  solver::State state;
  output::Census census;
  accuracy::Watch watch;
  std::vector<std::string> warnings;  ///< from loading
};

Simulation::Simulation(const fs::path& scenario, const Options& options) {
  with_threads(options.threads, [&] {
    implementation_ = std::make_unique<Implementation>(Loaded(scenario, options), options.threads);
  });
}

Simulation::~Simulation() = default;
Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;

std::vector<std::string> Simulation::species() const {
  return model::species_names(implementation_->scenario().model());
}
std::vector<std::string> Simulation::zones() const {
  return implementation_->space().part.zone_names();
}
double Simulation::time() const { return implementation_->state.time; }
double Simulation::end_time() const { return implementation_->scenario().time.end; }
std::size_t Simulation::steps() const { return implementation_->state.steps; }

void Simulation::advance_to(double time) {
  Implementation& self = *implementation_;
  if (!(time >= self.state.time && time <= end_time())) {
    throw InputError(fmt::format(
        "cannot advance to {:g}. Give a time from now, {:g}, to the scenario's End, {:g}.", time,
        self.state.time, end_time()));
  }
  with_threads(self.threads, [&] {
    while (self.state.time < time) {
      self.evolution.step(self.state, time, true);
      self.watch.observe(self.state);
    }
    self.census.observe(self.state);
  });
}

std::vector<std::string> Simulation::warnings() const {
  std::vector<std::string> all = implementation_->warnings;
  std::ranges::copy(implementation_->watch.warnings(), std::back_inserter(all));
  return all;
}

double Simulation::total(const std::string& species, const std::string& zone) const {
  const output::Census& census = implementation_->census;
  return census
      .totals()[implementation_->index_of(species)][look_up({zone}, census.zone_names(), "zone")]
      .sum;
}

double Simulation::removed(const std::string& species) const {
  return solver::removed_of(implementation_->state, implementation_->scenario(),
                            implementation_->index_of(species));
}

std::vector<std::array<double, 2>> Simulation::nodes() const {
  std::vector<std::array<double, 2>> result;
  for (const Point p : implementation_->space().part.nodes) result.push_back({p.x, p.y});
  return result;
}

std::vector<double> Simulation::node_areas() const { return implementation_->space().mass; }

std::vector<double> Simulation::density(const std::string& species) const {
  std::vector<double> values = implementation_->state.fields[implementation_->index_of(species)];
  values.resize(implementation_->space().owned);
  return values;
}

}  // namespace skerry
