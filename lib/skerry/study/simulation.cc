#include <skerry/study/simulation.h>

#include <skerry/output/census.h>
#include <skerry/output/field_files.h>
#include <skerry/study/run.h>
#include <skerry/support/text.h>
#include <skerry/support/threads.h>

#include <fmt/format.h>

namespace skerry {
struct Simulation::Implementation {
  Implementation(const study::Setup& setup, unsigned thread_count)
      : threads(thread_count), run(setup, setup.specify()), census(run.problem()) {
    census.observe(run.state);
    run.announce();
  }

  [[nodiscard]] const fem::Discretisation& space() const { return *run.problem().space; }
  [[nodiscard]] const scenario::Protocol& scenario() const { return run.problem().protocol; }
  [[nodiscard]] std::size_t index_of(const std::string& species) const {
    return look_up({species}, model::species_names(scenario().model()), "species");
  }

  unsigned threads;
  study::Run run;
  output::Census census;
  std::vector<std::string> warnings;  ///< from loading
};

Simulation::Simulation(const fs::path& scenario, const Options& options) {
  with_threads(options.threads, [&] {
    study::Warnings warnings(study::listener(options.notify));
    const Notify notify = warnings.listener();
    const scenario::Scenario read =
        scenario::interpret(scenario::read_document(scenario, options.overrides));
    const study::Setup setup(read, study::assemble(read, nullptr, notify), notify);
    setup.warn_of_patches(notify);
    output::geotiff_grid(setup.mesh().network->space,
                         read.protocol.output.pixel_size);  // refuses what a run would
    implementation_ = std::make_unique<Implementation>(setup, options.threads);
    implementation_->warnings = warnings.heard();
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
double Simulation::time() const { return implementation_->run.state.time; }
double Simulation::end_time() const { return implementation_->scenario().time.end; }
std::size_t Simulation::steps() const { return implementation_->run.state.steps; }

void Simulation::advance_to(double time) {
  Implementation& self = *implementation_;
  if (!(time >= self.run.state.time && time <= end_time())) {
    throw InputError(fmt::format(
        "cannot advance to {:g}. Give a time from now, {:g}, to the scenario's End, {:g}.", time,
        self.run.state.time, end_time()));
  }
  with_threads(self.threads, [&] {
    while (self.run.state.time < time) self.run.step(time);
    self.census.observe(self.run.state);
  });
}

std::vector<std::string> Simulation::warnings() const {
  std::vector<std::string> all = implementation_->warnings;
  std::ranges::copy(implementation_->run.watch.warnings(), std::back_inserter(all));
  return all;
}

double Simulation::total(const std::string& species, const std::string& zone) const {
  const output::Census& census = implementation_->census;
  return census
      .totals()[implementation_->index_of(species)][look_up({zone}, census.zone_names(), "zone")]
      .sum;
}

double Simulation::removed(const std::string& species) const {
  return solver::removed_of(implementation_->run.state, implementation_->scenario(),
                            implementation_->index_of(species));
}

std::vector<std::array<double, 2>> Simulation::nodes() const {
  std::vector<std::array<double, 2>> result;
  for (const Point p : implementation_->space().part.nodes) result.push_back({p.x, p.y});
  return result;
}

std::vector<double> Simulation::node_areas() const { return implementation_->space().mass; }

std::vector<double> Simulation::density(const std::string& species) const {
  std::vector<double> values =
      implementation_->run.state.fields[implementation_->index_of(species)];
  values.resize(implementation_->space().owned);
  return values;
}

}  // namespace skerry
