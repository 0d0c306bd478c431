#include "workflows/resolution/resolution.h"

#include "accuracy/extrapolation.h"
#include "mesh/grading.h"
#include "mesh/shapes.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

/// Calls action(setting) for the Coast size and each Zone size that is set.
template <class Action>
void for_local_sizes(geo::IslandRequest& island, Action action) {
  if (!island.coast_size.value.empty()) action(island.coast_size);
  for (auto& entry : island.zone_sizes) action(entry.second);
}

}  // namespace

scenario::Scenario Resolution::applied_to(scenario::Scenario scenario) const {
  scenario::Domain& domain = scenario.domain;
  domain.cell_size = cell;
  const double meshed = std::min(cell, coarsest_meshed);
  domain.coarsenings = static_cast<int>(std::lround(std::log2(cell / meshed)));
  domain.island.cell_size.value = fmt::to_string(meshed);
  for_local_sizes(domain.island,
                  [&](Setting& size) { size.value = fmt::to_string(zone_share * meshed); });
  domain.grading = grading;
  const double end = scenario.config.time.end;
  scenario.config.time = time;
  scenario.config.time.end = end;
  fix_class_widths(scenario.config.ages, class_widths);
  return scenario;
}

void fix_class_widths(std::vector<scenario::Ages>& ages, std::span<const double> widths) {
  for (std::size_t a = 0; a < std::min(ages.size(), widths.size()); ++a) {
    ages[a].width = widths[a];
    ages[a].has_automatic_width = false;
  }
}

std::vector<double> class_widths_of(const scenario::RunConfig& config) {
  std::vector<double> widths;
  for (const scenario::Ages& ages : config.ages) widths.push_back(ages.width);
  return widths;
}

void scale_steps(scenario::RunConfig& config, double factor, double longest) {
  scenario::Time& time = config.time;
  if (config.is_well_mixed()) {
    time.tolerance = std::clamp(time.tolerance * std::pow(factor, 5), 1e-14, 0.1);
    return;
  }
  double shortest = config.output.every;
  for (scenario::Ages& ages : config.ages) {
    if (!ages.has_cohorts) continue;
    shortest = std::min(shortest, ages.width);
    ages.width *= factor;
  }
  if (!time.step) {
    time.tolerance *= std::pow(factor, 3);
    config.output.every *= factor;  // output times end steps too
    return;
  }
  time.step = std::min(*time.step, shortest) * factor;
  time.least_steps =
      static_cast<int>(std::max(1.0, std::round(time.least_steps * longest / factor)));
  time.tolerance *= factor;
  if (factor > 1) config.output.every *= std::max(factor, longest);
}

double order_in_steps(const scenario::RunConfig& config) {
  return config.is_well_mixed()                        ? 4
         : config.time.scheme == scenario::Scheme::lie ? 0.9
                                                       : accuracy::usual_order;
}

std::shared_ptr<const mesh::Mesh> scale_cells(scenario::Domain& domain,
                                              std::shared_ptr<const mesh::Mesh> mesh,
                                              double factor) {
  using Kind = scenario::Domain::Kind;
  const bool is_made_anew =
      domain.kind == Kind::coastline || (domain.kind != Kind::mesh && factor > 1);
  if (!is_made_anew && !mesh)
    mesh = std::make_shared<const mesh::Mesh>(setup::load_domain(domain, ignore_diagnostic));
  domain.cell_size *= factor;
  if (domain.kind == Kind::coastline)
    domain.island.cell_size.value = fmt::to_string(factor * number(domain.island.cell_size));
  for_local_sizes(domain.island,
                  [&](Setting& size) { size.value = fmt::to_string(factor * number(size)); });
  for (mesh::SizeLimit& limit : domain.grading) limit.size *= factor;
  domain.follows_outlines = true;
  if (is_made_anew)
    return std::make_shared<const mesh::Mesh>(setup::load_domain(domain, ignore_diagnostic));
  if (factor < 1) return std::make_shared<const mesh::Mesh>(mesh::halved(*mesh));
  mesh::Mesh coarser = mesh::coarsened(*mesh);
  return std::make_shared<const mesh::Mesh>(factor > 2 ? mesh::coarsened(std::move(coarser))
                                                       : std::move(coarser));
}

SharedScenario on_other_mesh(const scenario::Scenario& scenario,
                             std::shared_ptr<const mesh::Mesh> domain, const Communicator& ranks) {
  setup::AssembledMesh mesh =
      setup::assemble(scenario, std::move(domain), ignore_diagnostic, ranks);
  SharedScenario compiled;
  ranks.together([&] {
    compiled = std::make_shared<const setup::CompiledScenario>(scenario, std::move(mesh),
                                                               ignore_diagnostic);
  });
  return compiled;
}

SharedScenario with_scaled_cells(const setup::CompiledScenario& compiled, double factor) {
  scenario::Scenario scenario = compiled.scenario();
  fix_class_widths(scenario.config.ages, class_widths_of(compiled.config()));
  const auto domain = scale_cells(scenario.domain, compiled.mesh().domain, factor);
  return on_other_mesh(scenario, domain);
}

double cell_size_of(const setup::CompiledScenario& compiled) {
  return setup::cell_size(compiled.scenario().domain, compiled.zoned().mesh);
}

}  // namespace skerry::workflows
