#include <skerry/study/simulation.h>

#include "output/field_files.h"
#include "output/summary.h"
#include "solver/costs.h"
#include "support/text.h"
#include "support/threads.h"
#include "workflows/implementations.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "solver/campaign/composition.h"
#include "solver/jumps/jumping.h"
#include "support/diagnostics.h"

namespace skerry {
namespace {

/// `warnings` receives the study's warnings, with those about its parameter values replaced by
/// those about `values`. A run that continues an `earlier` one keeps that run's age classes.
solver::ModelInstance instantiate(const Study::Implementation& study, const Values& values,
                                  const scenario::RunConfig* earlier, Diagnostics& warnings) {
  warnings = study.warnings;
  if (study.compiled.config().chance.replicates > 0)
    warnings.push_back(warning(
        "this is the deterministic run alone, which leaves out the scenario's Chance and any "
        "Posterior. For the replicates, use `skerry run`, or chance() or write() in Python."));
  solver::ModelInstance instance = [&] {
    if (values.empty()) return study.compiled.instantiate();
    for (const Diagnostic& note : study.compiled.notes_on_values())
      std::erase_if(warnings, [&](const Diagnostic& other) { return other.text() == note.text(); });
    setup::Warnings own(setup::listener({}), warnings);
    solver::ModelInstance checked = study.compiled.instantiate(values, own.listener());
    warnings = own.heard();
    return checked;
  }();
  if (earlier == nullptr) return instance;
  return study.compiled.with_ages(std::move(instance), values, earlier->ages);
}

std::unique_ptr<Simulation::Implementation> load(const fs::path& file, const Options& options) {
  const auto study = Study::Implementation::make(
      scenario::read_document(file, options.overrides), std::make_shared<setup::MeshCache>(),
      options.threads, options.notify, {}, options.chooses_cells);
  output::geotiff_grid(study->space(),
                       study->compiled.config().output.pixel_size);  // only to validate it
  return Simulation::Implementation::start(study, {});
}

}  // namespace

Simulation::Implementation::Implementation(std::shared_ptr<const Study::Implementation> the_study,
                                           Values the_values, const scenario::RunConfig* earlier)
    : study(std::move(the_study)),
      values(std::move(the_values)),
      run(study->compiled, instantiate(*study, values, earlier, warnings)),
      census(run.problem()),
      tables(output::tables_for(run.problem(), *census)) {
  for (const output::Table& table : tables)
    records->tables.push_back(
        {table.name, table.label_columns, table.number_columns, table.labels, {}});
  run.add_observer([this](const solver::State&) { update_records(); });
}

std::unique_ptr<Simulation::Implementation> Simulation::Implementation::start(
    const std::shared_ptr<const Study::Implementation>& study, const Values& values) {
  std::unique_ptr<Implementation> started;
  with_threads(study->threads, [&] {
    started = std::make_unique<Implementation>(study, values);
    started->run.announce();
  });
  return started;
}

/// The formulas are bound again, so that the two simulations share no mutable data.
std::unique_ptr<Simulation::Implementation> Simulation::Implementation::continued_with(
    const Values& other_values) const {
  std::unique_ptr<Implementation> next;
  with_threads(study->threads, [&] {
    next = std::make_unique<Implementation>(study, other_values, &run.problem().config);
    if (!next->run.evolution.has_same_past(run.evolution, run.state.time)) {
      throw InputError(fmt::format(
          "these values move a release or a cull across the present, t = {:g}, so it would "
          "be made twice or never. Start a new run with them.",
          run.state.time));
    }
    if (!solver::have_same_memory(run.problem().config, next->run.problem().config))
      throw InputError(
          "these values change the animals' traits, the traps that are laid out, or a swath, on "
          "which the run so far depends. Start a new run with them.");
    if (other_values == values) {
      next->run.state = run.state;
    } else {  // count the pending take-offs now, since new values may change where jumps land
      auto no_take_offs = std::move(next->run.state.take_offs);
      next->run.state = solver::with_crossings(run.problem(), run.state);
      next->run.state.take_offs = std::move(no_take_offs);
    }
    solver::keep_costs(run.problem().config, next->run.problem().config, next->run.state);
    next->has_changed_values = has_changed_values || other_values != values;
    next->census->restore(census->save());
    next->census->observe(run.state);
    *next->records = *records;
    next->has_densities_by_hand = has_densities_by_hand;
  });
  return next;
}

void Simulation::Implementation::update_records() {
  census->observe(run.state);
  if (!run.evolution.is_output_time(run.state.time)) return;
  if (!records->times.empty() && records->times.back() == run.state.time) records->times.pop_back();
  for (std::size_t k = 0; k < tables.size(); ++k) {
    std::vector<double>& numbers = records->tables[k].numbers;
    numbers.resize(records->times.size() * tables[k].labels.size() *
                   tables[k].number_columns.size());
    tables[k].add_numbers(run.state, numbers);
  }
  records->times.push_back(run.state.time);
}

std::size_t Simulation::Implementation::index_of(const std::string& species) const {
  return look_up({species}, model::species_names(run.problem().config.model()), "species");
}

const workflows::ErrorStatement& Simulation::Implementation::errors() const {
  static const workflows::ErrorStatement none;
  const scenario::RunConfig& config = run.problem().config;
  // Many quick runs of a point would take half as long again, for errors near their tolerance.
  const bool is_needless =
      config.is_well_mixed() && !values.empty() && config.time.tolerance <= 1e-8;
  if (!run.has_ended() || has_densities_by_hand || has_changed_values || is_needless) return none;
  const std::scoped_lock lock(estimating);
  if (stated_errors) return *stated_errors;
  with_threads(study->threads, [&] {
    const workflows::Measurement measurement = workflows::measurement_of(
        run.problem(), run.state, *census, study->compiled.zoned().map_variables);
    stated_errors = study->proposal && values.empty()
                        ? statement_of(*study->proposal, measurement, config)
                        : statement_of(*study->companions,
                                       {measurement, values, workflows::class_widths_of(config)},
                                       config, workflows::cell_size_of(study->compiled),
                                       values.empty() ? workflows::negligible_work : 0);
  });
  return *stated_errors;
}

const Records::Table& Records::table(const std::string& name) const {
  std::vector<std::string> names;
  names.reserve(tables.size());
  for (const Table& one : tables) names.push_back(one.name);
  return tables[look_up({name}, names, "table")];
}

Simulation::Simulation(const fs::path& scenario, const Options& options)
    : implementation_(load(scenario, options)) {}

Simulation::Simulation(std::unique_ptr<Implementation> implementation)
    : implementation_(std::move(implementation)) {}

Simulation::Simulation(const Simulation& other)
    : implementation_(other.implementation_->continued_with(other.implementation_->values)) {}

Simulation& Simulation::operator=(const Simulation& other) { return *this = Simulation(other); }

Simulation::~Simulation() = default;
Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;

std::vector<std::string> Simulation::species() const {
  return model::species_names(implementation_->run.problem().config.model());
}

std::vector<std::string> Simulation::zones() const {
  return implementation_->study->space().part.zone_names();
}

double Simulation::time() const { return implementation_->run.state.time; }
double Simulation::end_time() const { return implementation_->run.problem().config.time.end; }
std::size_t Simulation::steps() const { return implementation_->run.state.steps; }
double Simulation::next_record_time() const {
  return implementation_->run.evolution.next_output(time());
}
const Records& Simulation::records() const { return *implementation_->records; }

void Simulation::take_step(double limit) {
  implementation_->run.step(limit);
  // Iterate over a copy, since an observer may change the simulation and with it this list.
  for (const auto& observer : std::vector(implementation_->observers)) (*observer)(*this);
}

void Simulation::advance_to(double time) {
  if (!(time >= this->time() && time <= end_time())) {
    throw InputError(fmt::format(
        "cannot advance to {:g}. Give a time from now, {:g}, to the scenario's End, {:g}.", time,
        this->time(), end_time()));
  }
  with_threads(implementation_->study->threads, [&] {
    while (this->time() < time) take_step(time);
  });
}

void Simulation::step() {
  if (implementation_->run.has_ended())
    throw InputError(fmt::format(
        "the run is at its End, {:g}. To go on, give the scenario a later one.", end_time()));
  with_threads(implementation_->study->threads, [&] { take_step(HUGE_VAL); });
}

void Simulation::add_observer(Observer observer) {
  if (observer)
    implementation_->observers.push_back(std::make_shared<Observer>(std::move(observer)));
}

void Simulation::set_parameters(const Values& values) {
  Values all = values;
  all.insert(implementation_->values.begin(), implementation_->values.end());
  const bool is_fresh = steps() == 0 && !implementation_->has_densities_by_hand;
  std::unique_ptr<Implementation> next = is_fresh
                                             ? Implementation::start(implementation_->study, all)
                                             : implementation_->continued_with(all);
  next->observers = std::move(implementation_->observers);
  *implementation_->records = std::move(*next->records);
  next->records = std::move(implementation_->records);
  implementation_ = std::move(next);
}

Values Simulation::parameters() const {
  Values all = implementation_->values;
  all.merge(implementation_->study->parameters());
  return all;
}

std::vector<std::string> Simulation::warnings() const { return texts_of(diagnostics()); }

Diagnostics Simulation::diagnostics() const {
  Diagnostics all = implementation_->warnings;
  std::ranges::copy(implementation_->errors().warnings, std::back_inserter(all));
  return all;
}

std::string Simulation::summary() const {
  const Implementation& self = *implementation_;
  Diagnostics all = diagnostics();
  std::ranges::copy(self.census->warnings(), std::back_inserter(all));
  const solver::DiscreteProblem& problem = self.run.problem();
  if (problem.jumpers.empty())
    return output::summary_file(problem, self.run.state, *self.census, all, std::nullopt,
                                self.errors().json);
  const std::lock_guard lock(self.jumpers_in_use);
  solver::State counted;
  with_threads(self.study->threads,
               [&] { counted = solver::with_crossings(problem, self.run.state); });
  return output::summary_file(problem, counted, *self.census, all, std::nullopt,
                              self.errors().json);
}

double Simulation::total(const std::string& species, const std::string& zone) const {
  const output::Census& census = *implementation_->census;
  return census
      .totals()[implementation_->index_of(species)][look_up({zone}, census.zone_names(), "zone")]
      .sum;
}

double Simulation::removed(const std::string& species) const {
  const workflows::Run& run = implementation_->run;
  return solver::removed_of(run.state, run.problem().config, implementation_->index_of(species));
}

std::vector<std::array<double, 2>> Simulation::nodes() const {
  std::vector<std::array<double, 2>> result;
  for (const Point p : implementation_->study->space().part.nodes) result.push_back({p.x, p.y});
  return result;
}

std::vector<double> Simulation::node_areas() const { return implementation_->study->space().mass; }

std::vector<double> Simulation::density(const std::string& species) const {
  std::vector<double> values =
      implementation_->run.state.fields[implementation_->index_of(species)];
  values.resize(implementation_->study->space().owned);
  return values;
}

void Simulation::set_density(const std::string& species, const std::vector<double>& values) {
  Implementation& self = *implementation_;
  const std::size_t s = self.index_of(species);
  if (self.run.problem().system.is_age_group[s])
    throw InputError(species +
                     " is an age group. Set the density of its species, which keeps its ages.");
  const std::vector<double>& areas = self.study->space().mass;
  if (values.size() != areas.size())
    throw InputError(fmt::format("{} densities were given for {} nodes. Give one for each.",
                                 values.size(), areas.size()));
  solver::State& state = self.run.state;
  double added = 0;
  for (std::size_t node = 0; node < values.size(); ++node) {
    added += areas[node] * (values[node] - state.fields[s][node]);
    if (!(values[node] >= 0 && std::isfinite(added)))
      throw InputError(
          fmt::format("the density of {} at node {} is {}. Give 0 or more, and a finite total.",
                      species, node, values[node]));
  }
  std::ranges::copy(values, state.fields[s].begin());
  if (const solver::AgeStructure* const ages = self.run.problem().ages_of(s))
    ages->share_out(state, ages->at(state.time));
  self.has_densities_by_hand = true;
  const bool is_untouched = state.steps == 0 && state.released[s] == 0 && removed(species) == 0;
  (is_untouched ? state.initial : state.released)[s] += added;
  if (!state.log_densities.empty()) state.log_densities[s] = std::log(values.front());
  if (!state.peak_norms.empty()) state.peak_norms[s] = 0;
  if (state.steps == 0) self.census.emplace(self.run.problem());
  self.update_records();
}

}  // namespace skerry
