#include "workflows/absence/detection.h"

#include "support/diagnostics.h"

#include <boost/math/quadrature/gauss.hpp>

namespace skerry::workflows {
namespace {

/// It is applied to the quantiles of an uncertain number.
using QuantileRule = boost::math::quadrature::gauss<double, 7>;

/// Returns pairs of a value below `limit` and its weight; one pair with NaN if the value is
/// certain.
std::vector<std::array<double, 2>> values_of(const std::optional<Distribution>& distribution,
                                             double limit) {
  if (!distribution) return {{NAN, 1}};
  std::vector<std::array<double, 2>> values;
  double sum = 0;
  for (std::ptrdiff_t k = 1 - std::ssize(QuantileRule::weights());
       k < std::ssize(QuantileRule::weights()); ++k) {
    const double weight = QuantileRule::weights().at(std::abs(k));
    const double offset = std::copysign(QuantileRule::abscissa().at(std::abs(k)), k);
    if (const double value = distribution->quantile((1 + offset) / 2); value > 0 && value < limit) {
      values.push_back({value, weight});
      sum += weight;
    }
  }
  for (auto& entry : values) entry[1] /= sum;
  return values;
}

}  // namespace

bool stands_alone(const scenario::Survey& survey, const scenario::RunConfig& config) {
  return survey.times.empty() && !survey.is_uncertain() && config.absence.risk.value.empty() &&
         (survey.prior || std::ranges::all_of(survey.species, [&](std::size_t s) {
            return config.chance.has_individuals(s);
          }));
}

std::vector<double> areas_in_zones(const mesh::Mesh& mesh, const std::vector<bool>& zones) {
  std::vector<double> areas(mesh.nodes.size());
  for (const mesh::Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell))
      areas[node] += zones[cell.zone] ? mesh.measure(cell) / 3 : 0;
  }
  return areas;
}

Detection::Detection(const setup::CompiledScenario& compiled, const scenario::Survey& its_survey,
                     const std::vector<bool>& zones, const Notify& notify)
    : survey(&its_survey),
      traits(solver::classes_of(compiled.config().methods[*its_survey.devices.method])),
      cost(its_survey.cost) {
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  const std::vector<double> areas = areas_in_zones(mesh, zones);
  scenario::Control devices = survey->devices;
  const std::vector<Point> places = setup::places_of(devices.traps, mesh);
  for (const scenario::Trap& trap : devices.traps)
    cost += survey->cost_per_night * trap.nights.value_or(0);
  for (const auto [g0, g0_weight] : values_of(devices.uncertain_g0, 1)) {
    for (const auto [sigma, sigma_weight] : values_of(devices.uncertain_sigma, HUGE_VAL)) {
      for (scenario::Trap& trap : devices.traps) {
        if (!std::isnan(g0)) trap.g0 = g0;
        if (!std::isnan(sigma)) trap.sigma = sigma;
      }
      const std::vector<processes::Home> own =
          processes::homes_in_reach(compiled.config(), devices, places, zones, compiled.zoned(),
                                    variants.empty() ? notify : ignore_diagnostic);
      if (variants.empty()) homes = own;
      Devices& variant = variants.emplace_back(Devices{g0_weight * sigma_weight, {}});
      for (const solver::TraitClass& trait : traits) {
        std::vector<double> chances(mesh.nodes.size());
        for (const processes::Home& home : own) {
          const double chance = -std::expm1(-trait.catchability * home.so_far);
          for_corners_of(home, mesh, areas,
                         [&](int node, double share) { chances[node] += share * chance; });
        }
        for (double& chance : chances) chance = std::min(chance, 1.0);
        variant.chances.emplace_back(chances.begin(), chances.end());
      }
    }
  }
}

}  // namespace skerry::workflows
