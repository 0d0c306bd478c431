#include "workflows/resolution/search.h"

#include "accuracy/advice.h"
#include "accuracy/extrapolation.h"
#include "accuracy/patches.h"
#include "support/coarse_mesh.h"
#include "workflows/resolution/companions.h"
#include "workflows/resolution/features.h"

#include <utility>

namespace skerry::workflows {
namespace {

using accuracy::FigureError;

/// The first mesh has about this many nodes, on a line and in the plane.
constexpr std::array<double, 2> first_nodes = {64, 300};
/// Two coarse meshes may agree by accident, or because both miss something.
constexpr std::size_t fewest_meshes = 3;
constexpr std::size_t most_rounds = 14;
constexpr double most_nodes = 2e6;
/// A short jump may ask for smaller cells only until the mesh has about this many nodes.
constexpr double most_nodes_for_jumps = 1e5;
/// Beyond this many fixed steps, a brief fast phase may be the cause, and adaptive steps are tried.
constexpr double many_fixed_steps = 1500;
/// The shares of the allowed error at which the next cells and steps are aimed.
constexpr double cell_share = 0.6;
constexpr double step_share = 0.35;
/// A refinement must at least multiply the work by this to be worth a run.
constexpr double least_gain = 1.8;

std::size_t count_meshes(std::span<const accuracy::Trial> trials, double own_cell) {
  std::set<double> cells = {own_cell};
  for (const accuracy::Trial& trial : trials) cells.insert(trial.cell);
  return cells.size();
}

double typed_size(double size) { return std::stod(accuracy::rounded_down(size)); }

void scale_sizes(std::vector<mesh::SizeLimit>& limits, double factor) {
  for (mesh::SizeLimit& limit : limits) limit.size *= factor;
}

}  // namespace

accuracy::Errors Proposal::errors_of(const Measurement& measurement,
                                     const scenario::RunConfig& config) const {
  std::vector<accuracy::Trial> all = trials;
  all.push_back(
      {resolution.cell, step_scale, measurement.figures, is_irregular || measurement.has_edges});
  return accuracy::errors_of(all, all.size() - 1, order_in_steps(config));
}

double Proposal::curable_error(const accuracy::Errors& errors, double FigureError::*part) const {
  accuracy::Errors curable = errors;
  std::erase_if(curable,
                [&](const FigureError& one) { return chaotic.contains(one.figure.key()); });
  if (!chooses_steps && part == &FigureError::by_step) return 0;
  return accuracy::largest_share(curable, chooses_steps ? part : &FigureError::by_cell);
}

bool Proposal::is_final(const Measurement& measurement, const scenario::RunConfig& config) const {
  const std::size_t meshes = count_meshes(trials, resolution.cell);
  if (meshes < 2) return false;
  if (!may_be_refined || least_gain * measurement.work > config.accuracy.work_limit ||
      least_gain * measurement.nodes > most_nodes)
    return true;
  return meshes >= fewest_meshes && !measurement.has_pinned_fronts &&
         resolution.cell <= (1 + 1e-9) * largest_cell &&
         curable_error(errors_of(measurement, config)) <= config.accuracy.error;
}

/// Steps that the user gave may be far too long, so they are halved rather than doubled.
void Proposal::try_other_steps(const setup::CompiledScenario& compiled) {
  std::vector<double> factors = {chooses_steps && step_scale < 1 ? 2 : 0.5};
  if (trials.empty()) {
    factors.push_back(factors.front() == 2 ? 0.5 : 0.25);
  } else if (trials.back().cell == resolution.cell) {
    factors.clear();
  }
  for (const double factor : factors) {
    const solver::ModelInstance run =
        with_scaled_steps(compiled, {}, resolution.class_widths, factor);
    trials.push_back({resolution.cell, factor * step_scale, run_trial(compiled, run).figures});
  }
}

ResolutionSearch::ResolutionSearch(scenario::Scenario scenario, setup::MeshCache& meshes)
    : scenario_(std::move(scenario)),
      meshes_(meshes),
      dimension_(scenario_.domain.kind == scenario::DomainKind::interval ? 1 : 2),
      land_(measure_of_land(scenario_.domain)) {
  proposal_.is_irregular = has_outlines(scenario_);
  proposal_.resolution.time = scenario_.config.time;
  choose_first_cells();
}

SharedScenario ResolutionSearch::compiled_at(const Resolution& resolution) const {
  const scenario::Scenario scenario = resolution.applied_to(scenario_);
  return std::make_shared<const setup::CompiledScenario>(
      scenario, meshes_.mesh_for(scenario, ignore_diagnostic), ignore_diagnostic);
}

void ResolutionSearch::choose_first_cells() {
  Resolution& resolution = proposal_.resolution;
  const auto cell_for = [&](double nodes) { return std::pow(land_ / nodes, 1.0 / dimension_); };
  const double to_last =
      std::exp2(fewest_meshes - 1);  // the ratio of cells to the first that may be final
  double cell = cell_for(first_nodes[dimension_ - 1]);
  if (const Point extent = scenario_.domain.extent;
      scenario_.domain.kind == scenario::DomainKind::rectangle)
    cell = std::max(std::min({cell, extent.x, extent.y}), std::max(extent.x, extent.y) / 1000);
  const double local_size = smallest_local_size(scenario_.domain);
  resolution.zone_share = std::clamp(local_size * to_last / cell, 0.25, 1.0);
  proposal_.largest_cell =
      std::min({local_size / resolution.zone_share, smallest_home_range(scenario_.config),
                std::max(shortest_jump(scenario_.config), cell_for(most_nodes_for_jumps))});
  const double finest = cell_for(25'000);
  resolution.cell = typed_size(std::min({cell, std::max(to_last * proposal_.largest_cell, finest),
                                         to_last * local_size / resolution.zone_share}));

  SharedScenario first;
  for (int tries = 1; !first; ++tries) {
    try {
      if (scenario_.config.has_coast()) resolution.coarsest_meshed = resolution.cell / to_last;
      first = compiled();
    } catch (const MeshTooCoarse&) {
      if (resolution.cell / 2 < finest / (dimension_ == 1 ? 1 : 2) ||
          tries == (dimension_ == 1                ? 8
                    : scenario_.config.has_coast() ? 2
                                                   : 5))
        throw;
      resolution.cell /= 2;
    }
  }

  // If the features alone need many nodes, the rest of the mesh may as well start finer.
  features_ = sizes_at_traps_and_releases(*first);
  scale_sizes(features_, to_last);
  double nodes = 0;
  double smallest = resolution.cell;
  for (const mesh::SizeLimit& limit : features_) {
    nodes += std::pow(2 * limit.radius / limit.size, dimension_);
    smallest = std::min(smallest, limit.size);
  }
  const double wanted = std::max({cell_for(nodes / 2), smallest, finest});
  if (wanted < 0.8 * resolution.cell) {
    resolution.cell = typed_size(wanted);
    if (scenario_.config.has_coast()) resolution.coarsest_meshed = resolution.cell / to_last;
  }
  resolution.grading = features_;
  choose_first_steps(*first);
}

/// Fixed steps are several times cheaper than adaptive ones of the same accuracy, so they come
/// first.
void ResolutionSearch::choose_first_steps(const setup::CompiledScenario& compiled) {
  base_ = compiled.config();
  const auto is_given = [](const scenario::Ages& ages) {
    return ages.has_cohorts && !ages.has_automatic_width;
  };
  proposal_.chooses_steps = !base_.time.step && base_.accuracy.chooses_tolerance &&
                            std::ranges::none_of(scenario_.config.ages, is_given);
  proposal_.resolution.class_widths = class_widths_of(base_);
  if (!proposal_.chooses_steps) return;

  const double end = base_.time.end;
  double longest = end / 50;
  for (scenario::Ages& ages : base_.ages) {
    if (ages.has_cohorts) longest = std::min(longest, ages.width *= 2);
  }
  double step = base_.output.every / std::ceil(base_.output.every / longest - 1e-9);
  const solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  for (double time = 0;
       time < end && end / step < many_fixed_steps;) {  // the steps must follow the seasons
    const double stop = std::min(time + step, evolution.next_event(time));
    if (evolution.forcing().resolved_by(time, stop)) {
      time = stop;
    } else {
      step /= 2;
    }
  }
  base_.time.step = step;
  base_.time.tolerance = 0.3 * base_.accuracy.error;
  set_steps(0.5);
}

void ResolutionSearch::set_steps(double scale) {
  scenario::RunConfig config = base_;
  scale_steps(config, scale);
  proposal_.step_scale = scale;
  proposal_.resolution.time = config.time;
  proposal_.resolution.class_widths = class_widths_of(config);
}

/// A figure is chaotic if a change of a millionth in the densities uses up half of its allowed
/// error.
void ResolutionSearch::test_for_chaos(const setup::CompiledScenario& compiled,
                                      const Measurement& measurement) {
  const accuracy::Figures nudged =
      run_trial(compiled, compiled.instantiate(), {.nudge = 1e-6}).figures;
  for (std::size_t k = 0; k < std::min(nudged.size(), measurement.figures.size()); ++k) {
    const accuracy::Figure& figure = measurement.figures[k];
    if (std::abs(nudged[k].value - figure.value) >
        std::max(base_.accuracy.error / 2, 1e-3) * figure.size)
      proposal_.chaotic.insert(figure.key());
  }
}

std::optional<Measurement> ResolutionSearch::try_proposal() {
  const SharedScenario own = compiled();
  std::optional<accuracy::ErrorIndicator> indicator;
  const Measurement measurement = run_trial(*own, own->instantiate(), {&indicator});
  // The error of adaptive steps changes with the mesh, so it is measured on each one.
  if (base_.time.step && proposal_.is_final(measurement, base_)) return measurement;

  proposal_.try_other_steps(*own);
  const double error = proposal_.curable_error(proposal_.errors_of(measurement, base_));
  // One more mesh is likely to cure a small error, so that is not worth the test yet.
  if (count_meshes(proposal_.trials, proposal_.resolution.cell) >= fewest_meshes &&
      error > std::max(0.6 * last_error_, 4 * base_.accuracy.error))
    test_for_chaos(*own, measurement);
  last_error_ = error;
  if (proposal_.is_final(measurement, base_)) return measurement;
  refine(measurement, &*indicator, own.get());
  return std::nullopt;
}

/// Judges from two runs whether accurate adaptive steps would take under half the work of fixed
/// ones.
bool ResolutionSearch::are_adaptive_steps_cheaper(const setup::CompiledScenario& compiled,
                                                  double fixed_steps) const {
  const double affordable = fixed_steps / 2 / 3;
  std::vector<accuracy::Trial> trials;
  double steps = 0;
  for (const double factor : {2.0, 1.0}) {
    solver::ModelInstance run = compiled.instantiate();
    run.config.time = scenario_.config.time;
    run.config.time.tolerance = base_.accuracy.error / 100;
    scale_steps(run.config, factor);
    try {
      const Measurement found =
          run_trial(compiled, std::move(run), {.most_steps = affordable / factor});
      trials.push_back({1, factor, found.figures});
      steps = base_.time.end / found.step;
    } catch (const std::runtime_error&) {
      return false;
    }
  }
  const double excess =
      proposal_.curable_error(accuracy::errors_of(trials, 1, order_in_steps(base_))) /
      (step_share * base_.accuracy.error);
  return steps * std::pow(excess, 1 / order_in_steps(base_)) < affordable;
}

/// The trials so far cannot be compared with adaptive ones, so the search goes back by one mesh.
void ResolutionSearch::change_to_adaptive_steps() {
  base_.time = scenario_.config.time;
  base_.time.tolerance = base_.accuracy.error / 100;
  set_steps(1);
  proposal_.trials.clear();
  proposal_.may_be_refined = true;
  levels_.clear();
  last_error_ = HUGE_VAL;
  is_promising_ = false;
  proposal_.resolution.cell *= 2;
  scale_sizes(features_, 2);
  scale_sizes(proposal_.resolution.grading, 2);
}

ResolutionSearch::Refinement ResolutionSearch::next_refinement(
    const Measurement& measurement) const {
  const accuracy::Errors errors = proposal_.errors_of(measurement, base_);
  const double cell = proposal_.resolution.cell;
  const std::size_t meshes = count_meshes(proposal_.trials, cell);
  const double by_cell =
      proposal_.curable_error(errors, &FigureError::by_cell) / (cell_share * base_.accuracy.error);
  // On a mesh that is far too coarse, the steps' error says little and need not be small.
  const double by_step = proposal_.curable_error(errors, &FigureError::by_step) /
                         (step_share * base_.accuracy.error) / std::max(by_cell / 6, 1.0);

  // The errors of the cells fall a little faster than at second order, since the grading improves
  // too.
  const double needed = std::max(std::pow(by_cell, 1 / 2.3), cell / proposal_.largest_cell);
  Refinement next;
  if (proposal_.chooses_steps)
    next.steps =
        std::clamp(std::pow(by_step, 1 / order_in_steps(base_)), 0.5, meshes == 1 ? 1.0 : 4.0);
  if (next.steps > 2.5) return next;  // the steps are settled first, while the mesh is cheap
  if (meshes < fewest_meshes || measurement.has_pinned_fronts || needed > 2.6) {
    next.cells = 2;
  } else if (needed > 1 || !proposal_.chooses_steps) {
    next.cells = std::max(needed, 1.4);
  } else {
    next.steps = std::max(next.steps, 1.4);
  }
  // The errors of coarse meshes are overestimated more often than not.
  next.is_promising = meshes + 1 >= fewest_meshes &&
                      needed <= (meshes < fewest_meshes ? 1 : 1.8) * next.cells &&
                      !measurement.has_pinned_fronts && base_.time.step.has_value();
  return next;
}

/// Replaces the proposal by a finer one. The pointers are null after a run that the caller made.
void ResolutionSearch::refine(const Measurement& measurement,
                              const accuracy::ErrorIndicator* indicator,
                              const setup::CompiledScenario* compiled) {
  Refinement next = next_refinement(measurement);
  const std::size_t meshes = count_meshes(proposal_.trials, proposal_.resolution.cell);
  levels_.emplace_back(proposal_.resolution, proposal_.trials.size());
  proposal_.trials.push_back(
      {proposal_.resolution.cell, proposal_.step_scale, measurement.figures});

  const bool has_ages = !base_.ages.empty();
  const auto growth = [&] {
    return std::pow(next.cells, dimension_) * std::pow(std::max(next.steps, 1.0), has_ages ? 2 : 1);
  };
  const double share =
      std::min({1.0, std::log(base_.accuracy.work_limit / measurement.work) / std::log(growth()),
                std::log(most_nodes / measurement.nodes) /
                    std::log(std::pow(next.cells, dimension_) + 1e-9)});
  if (meshes > 1)
    next = {std::pow(next.cells, share), std::pow(next.steps, share), next.is_promising};
  proposal_.may_be_refined = (share == 1 || meshes == 1) && levels_.size() < most_rounds;
  is_promising_ = next.is_promising || !proposal_.may_be_refined;
  expected_work_ = measurement.work * growth();

  if (proposal_.chooses_steps) {
    // Age classes must still fit the seasons, so with them the steps are only halved or doubled.
    const double now = std::round(1 / proposal_.step_scale);
    const double count =
        has_ages ? std::max(now * std::exp2(std::ceil(std::log2(next.steps) - 0.1)), 2.0)
                 : std::max(std::ceil(now * next.steps - 0.1), next.cells == 1 ? now + 1 : 1);
    const double steps = base_.time.step ? count * base_.time.end / *base_.time.step : 0;
    if (steps > many_fixed_steps && count > now && !has_ages && compiled != nullptr &&
        are_adaptive_steps_cheaper(*compiled, steps))
      return change_to_adaptive_steps();
    set_steps(1 / count);
  }
  if (next.cells > 1.05) refine_cells(next.cells, indicator, compiled);
}

void ResolutionSearch::refine_cells(double ratio, const accuracy::ErrorIndicator* indicator,
                                    const setup::CompiledScenario* compiled) {
  Resolution& resolution = proposal_.resolution;
  const bool is_early = count_meshes(proposal_.trials, resolution.cell) < fewest_meshes;
  const double before = std::exchange(
      resolution.cell, ratio == 2 ? resolution.cell / 2 : typed_size(resolution.cell / ratio));
  scale_sizes(features_, resolution.cell / before);
  if (indicator == nullptr) return scale_sizes(resolution.grading, resolution.cell / before);
  if (is_early) {
    const setup::ZonedMesh& zoned = compiled->zoned();
    std::ranges::copy(accuracy::hidden_patches(compiled->system({}, compiled->config()), zoned.mesh,
                                               zoned.map_variables, zoned.where),
                      std::back_inserter(features_));
  }
  resolution.grading = indicator->grading(resolution.cell, before);
  std::ranges::copy(features_, std::back_inserter(resolution.grading));
  std::ranges::copy(sizes_at_gaps(*compiled, resolution.cell),
                    std::back_inserter(resolution.grading));
}

/// The error of trials[own], in standard errors of a chance from the replicates. That is up to
/// 1 / (2 √n) for n replicates, and it is scaled with Accuracy/Error.
double ResolutionSearch::in_standard_errors(std::span<const accuracy::Trial> trials,
                                            std::size_t own) const {
  const auto replicates = static_cast<double>(std::max<std::size_t>(base_.chance.replicates, 1000));
  return proposal_.curable_error(accuracy::errors_of(trials, own, order_in_steps(base_))) /
         (base_.accuracy.error / 0.01 / (2 * std::sqrt(replicates)));
}

void ResolutionSearch::choose_for_replicates() {
  proposal_.for_replicates.reset();
  for (std::size_t k = fewest_meshes - 1; k < levels_.size() && base_.chance.replicates > 0; ++k) {
    const auto& [resolution, trial] = levels_[k];
    const double error = in_standard_errors(proposal_.trials, trial);
    if (resolution.cell > proposal_.largest_cell || error > 2) continue;
    proposal_.for_replicates = resolution;
    // A trap must be resolved for each animal, and not only for the totals.
    if (dimension_ == 2 && !base_.has_traps())
      try_coarser_for_replicates(proposal_.trials[trial].step, error);
    return;
  }
}

/// The search's meshes differ fourfold in their nodes, so one between two of them may save much. It
/// is aimed at three quarters of the error that is accepted.
void ResolutionSearch::try_coarser_for_replicates(double step_scale, double error) {
  Resolution coarser = *proposal_.for_replicates;
  const double factor =
      std::min({std::sqrt(1.5 / error), 1.7, proposal_.largest_cell / coarser.cell});
  if (factor < 1.2) return;
  coarser.cell = typed_size(factor * coarser.cell);
  coarser.coarsest_meshed = HUGE_VAL;
  scale_sizes(coarser.grading, factor);
  std::vector<accuracy::Trial> trials = proposal_.trials;
  try {
    const SharedScenario own = compiled_at(coarser);
    trials.push_back({coarser.cell, step_scale, run_trial(*own, own->instantiate()).figures});
  } catch (const MeshTooCoarse&) {
    return;
  }
  if (in_standard_errors(trials, trials.size() - 1) <= 2) proposal_.for_replicates = coarser;
}

std::optional<Measurement> ResolutionSearch::propose() {
  std::optional<Measurement> measurement;
  while (!measurement && !(is_promising_ && expected_work_ > 2 * negligible_work))
    measurement = try_proposal();
  choose_for_replicates();
  return measurement;
}

bool ResolutionSearch::accepts(const Measurement& measurement) {
  if (proposal_.is_final(measurement, base_)) return true;
  const SharedScenario own = compiled();
  if (proposal_.chooses_steps) proposal_.try_other_steps(*own);
  const double error = proposal_.curable_error(proposal_.errors_of(measurement, base_));
  const bool has_stalled = error > 0.6 * std::exchange(last_error_, error);
  if (has_stalled && error > base_.accuracy.error) test_for_chaos(*own, measurement);
  if (proposal_.is_final(measurement, base_)) return true;
  refine(measurement, nullptr, nullptr);
  return false;
}

Measurement ResolutionSearch::complete() {
  while (true) {
    if (std::optional<Measurement> measurement = propose()) return *measurement;
    const SharedScenario own = compiled();
    if (Measurement measurement = run_trial(*own, own->instantiate()); accepts(measurement))
      return measurement;
  }
}

Resolution ResolutionSearch::graded_start() {
  // The caller goes on to compare meshes, but two that both miss the traps would agree.
  const auto is_too_coarse = [&] {
    const double cell = proposal_.resolution.cell;
    return count_meshes(proposal_.trials, cell) <
           (base_.has_traps() || cell > proposal_.largest_cell ? fewest_meshes : 2);
  };
  while (is_too_coarse() && !try_proposal()) {
  }
  Resolution start = proposal_.resolution;
  start.time = scenario_.config.time;
  start.class_widths.clear();
  return start;
}

}  // namespace skerry::workflows
