#include "workflows/resolution/companions.h"

#include "accuracy/extrapolation.h"
#include "support/diagnostics.h"
#include "workflows/resolution/features.h"

namespace skerry::workflows {
namespace {

/// The work of setting up one node, and of meshing it with Gmsh.
constexpr double set_up_work = 100;
constexpr double meshing_work = 1000;
/// Beyond this relative error, coarser meshes cannot tell the steps' error from the cells'.
constexpr double large_error = 0.2;

}  // namespace

Companions::Companions(scenario::Scenario scenario, SharedScenario own)
    : scenario_(std::move(scenario)) {
  if (own) by_factor_[1] = std::move(own);
}

int Companions::dimension() const {
  return scenario_.domain.kind == scenario::DomainKind::point      ? 0
         : scenario_.domain.kind == scenario::DomainKind::interval ? 1
                                                                   : 2;
}

SharedScenario Companions::on_cells(double factor, const Subject& subject,
                                    const Communicator& ranks) const {
  const std::scoped_lock lock(mutex_);
  if (const auto found = by_factor_.find(factor); found != by_factor_.end()) return found->second;
  // Each mesh is made from the one a factor of 2 nearer to the run's own, if that is at hand.
  const double nearer = factor < 1 ? 2 * factor : factor / 2;
  const SharedScenario from = factor != 1 && (nearer != 1 || by_factor_.contains(1))
                                  ? on_cells(nearer, subject, ranks)
                                  : nullptr;
  scenario::Scenario scenario = from ? from->scenario() : scenario_;
  fix_class_widths(scenario.config.ages, subject.class_widths);
  std::shared_ptr<const mesh::Mesh> domain;
  ranks.together([&] {
    if (factor != 1)
      domain = scale_cells(scenario.domain, from ? from->mesh().domain : nullptr, factor / nearer);
  });
  return by_factor_[factor] = on_other_mesh(scenario, domain, ranks);
}

double Companions::work_of_finer(const Measurement& measurement, int halvings) const {
  // Narrower age classes are more numerous as well.
  const double by_step = scenario_.config.ages.empty() ? 2 : 4;
  const double for_node =
      set_up_work + (scenario_.domain.kind == scenario::DomainKind::coastline ? meshing_work : 0);
  // A step on a few nodes takes as long as one on a hundred.
  const double overhead = 100 * measurement.work / measurement.nodes;
  double work = 0;
  for (int k = 1; k <= halvings; ++k) {
    work += (measurement.work + overhead) * std::pow(by_step, k);
    if (dimension() > 0)
      work +=
          std::exp2(k * dimension()) * (by_step * measurement.work + for_node * measurement.nodes) +
          by_step * overhead;
  }
  return work;
}

std::vector<accuracy::Trial> Companions::finer_trials(const Subject& subject, int halvings,
                                                      const Listener& each) const {
  std::vector<accuracy::Trial> trials = {{1, 1, subject.measurement.figures}};
  const auto add = [&](double cell, double step) {
    const SharedScenario compiled = on_cells(cell, subject, {});
    const Measurement found = run_trial(
        *compiled, with_scaled_steps(*compiled, subject.values, subject.class_widths, step));
    trials.push_back({cell, step, found.figures});
    if (each) each(trials.back(), found);
  };
  for (int k = 1; k <= halvings; ++k) add(1, std::exp2(-k));
  for (int k = 1; k <= halvings && dimension() > 0; ++k) add(std::exp2(-k), 0.5);
  return trials;
}

std::vector<accuracy::Trial> Companions::coarser_trials(const Subject& subject,
                                                        const Communicator& ranks) const {
  std::vector<accuracy::Trial> trials = {
      {1, 1, subject.measurement.figures,
       has_outlines(scenario_) || subject.measurement.has_edges}};
  const auto add = [&](const setup::CompiledScenario& compiled, double cell, double step) {
    trials.push_back({cell, step,
                      run_trial(compiled, with_scaled_steps(compiled, subject.values,
                                                            subject.class_widths, step, 4))
                          .figures});
  };
  if (dimension() == 0) {
    add(*on_cells(1, subject, {}), 1, 2);
    return trials;
  }
  const auto nodes_of = [](const SharedScenario& compiled) {
    return static_cast<double>(compiled->zoned().mesh.nodes.size());
  };
  const SharedScenario coarser = on_cells(2, subject, ranks);
  if (nodes_of(coarser) > 0.8 * subject.measurement.nodes || nodes_of(coarser) < 8) {
    // The mesh cannot be coarsened, so only the steps are.
    add(*on_cells(1, subject, {}), 1, 2);
    add(*on_cells(0.5, subject, {}), 0.5, 2);
    return trials;
  }
  add(*coarser, 2, 2);
  add(*coarser, 2, 4);

  if (accuracy::largest_share(accuracy::errors_of(trials, 0, order_in_steps(scenario_.config))) >
      large_error)
    add(*on_cells(1, subject, ranks), 1, 2);
  // A third mesh measures the order of convergence. A coastline would take too long to mesh again.
  if (scenario_.domain.kind == scenario::DomainKind::coastline ||
      nodes_of(coarser) < std::pow(16, dimension()))
    return trials;
  try {
    const SharedScenario coarsest = on_cells(4, subject, ranks);
    if (nodes_of(coarsest) < 0.6 * nodes_of(coarser)) add(*coarsest, 4, 2);
  } catch (const std::runtime_error&) {
    return trials;
  }
  return trials;
}

std::vector<accuracy::Trial> Companions::trials_for(const Subject& subject, double spare_work,
                                                    const Communicator& ranks) const {
  for (const int halvings : {2, 1}) {
    if (work_of_finer(subject.measurement, halvings) <= spare_work)
      return finer_trials(subject, halvings);
  }
  try {
    return coarser_trials(subject, ranks);
  } catch (const std::runtime_error&) {
    // Something in the scenario does not fit on larger cells, or longer steps make it overflow.
    return finer_trials(subject, 1);
  }
}

}  // namespace skerry::workflows
