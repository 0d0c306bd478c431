#include "setup/defaults.h"

#include "formula/derivative.h"

#include <fmt/format.h>

#include <numbers>

namespace skerry::setup {
namespace {

using formula::Expression;

/// The fraction of the land that a release covers by default: a radius of 1.8 km on Marion Island.
constexpr double usual_share = 1.0 / 30;

/// Returns whether the species has no density dependence, even through other species. Its total
/// then does not depend on the release radius, and a point release converges on fine meshes.
bool is_linear_in(std::size_t species, const scenario::RunConfig& config,
                  const solver::Formulas& formulas) {
  // The species whose rates depend on this one, directly or not. Their rates must be linear too.
  std::set<std::size_t> affected = {species};
  const auto densities_in = [&](Expression e) {
    std::vector<std::size_t> read;
    for (const Expression density : formula::variables_in({&e, 1}, formula::on_state)) {
      const std::size_t s =
          std::ranges::find(formulas.densities, density) - formulas.densities.begin();
      if (affected.contains(config.species_of_group(s))) read.push_back(s);
    }
    return read;
  };
  for (std::size_t known = 0; known != affected.size();) {
    known = affected.size();
    for (const solver::ZoneFormulas& zone : formulas.zones) {
      for (std::size_t s = 0; s < config.species(); ++s) {
        for (const std::size_t read : densities_in(zone.rates[s])) {
          affected.insert(config.species_of_group(s));
          if (!densities_in(derivative(zone.rates[s], formulas.densities[read])).empty())
            return false;
        }
      }
      for (const solver::Vitals& vitals : zone.typed_vitals) {
        if (!densities_in(vitals.fertility + vitals.mortality).empty()) return false;
      }
    }
  }
  const auto has_taxis = [](const scenario::Movement& movement) { return !movement.taxis.empty(); };
  return std::ranges::none_of(affected, [&](std::size_t s) { return config.thresholds[s] != 0; }) &&
         std::ranges::none_of(config.movements, has_taxis) && !config.model().taxis;
}

}  // namespace

void choose_radii(scenario::RunConfig& config, const solver::Formulas& formulas, double area,
                  int dimension, const Notify& notify) {
  if (dimension == 0) return;
  std::map<std::size_t, double> radii;  // by species
  for (scenario::Release& release : config.releases) {
    if (!release.has_automatic_radius) continue;
    const auto [radius, is_new] = radii.try_emplace(release.species);
    if (is_new && !is_linear_in(release.species, config, formulas)) {
      radius->second = dimension == 1 ? usual_share * area / 2
                                      : std::sqrt(usual_share * area / std::numbers::pi);
      notify(
          fmt::format("A release of {} with no Radius is spread over a radius of {:.3g}, as for a "
                      "thirtieth of the "
                      "land. Give the real one if you know it.",
                      config.model().species[release.species].name, radius->second));
    }
    release.radius = radius->second;
  }
}

}  // namespace skerry::setup
