// The solver assumes that ages are uniform within a class. That fails if births are seasonal or a
// rate changes suddenly with age, and the error then accumulates over the generations. So the class
// width is chosen by trial runs.
#include "setup/defaults.h"

#include "solver/evolution.h"
#include "solver/totals.h"
#include "support/limits.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::setup {
namespace {

/// A width is accepted if the next narrower one changes the totals by at most this share of
/// Accuracy/Error. Where no narrower one is possible, up to the second share is tolerated.
constexpr double allowed_share = 0.5;
constexpr double tolerated_share = 1.5;

/// The limit on age classes x nodes. A run holds three arrays of that many doubles at once.
constexpr double most_values = 3e8;

constexpr std::size_t compared_times = 20;

/// Returns a discrete space of a few nodes from each zone, with no edges between them.
std::shared_ptr<const solver::DiscreteSpace> sample_of(const ZonedMesh& zoned) {
  fem::Discretisation space;
  space.part = zoned.outline.frame;
  space.part.dimension = 0;
  space.bounds = zoned.outline.bounds;
  space.zone_areas = zoned.mesh.zone_areas();
  const std::size_t zones = space.zone_areas.size();
  space.shares.resize(zones);
  space.couplings.resize(zones);
  for (std::size_t z = 0; z < zones; ++z) {
    const std::vector<Point>& nodes = zoned.zone_nodes[z];
    const std::size_t count = std::min(nodes.size(), std::max<std::size_t>(32 / zones, 3));
    for (std::size_t k = 0; k < count; ++k) {
      const auto node = static_cast<int>(space.owned++);
      space.part.nodes.push_back(nodes[(2 * k + 1) * nodes.size() / (2 * count)]);
      space.global_node.push_back(node);
      space.mass.push_back(space.zone_areas[z] / static_cast<double>(count));
      space.shares[z].push_back({node, space.mass.back()});
    }
  }
  space.global_nodes = space.owned;
  return std::make_shared<const solver::DiscreteSpace>(std::move(space));
}

/// Returns the age after which nothing about the species depends on age.
double last_change(const solver::EquationSystem& system, const scenario::Ages& ages,
                   std::size_t index) {
  std::vector<formula::Expression> formulas = system.age_formulas[index].groups;
  formulas.push_back(system.age_formulas[index].distribution);
  return std::max(system.vital_bands[index].starts.back(),
                  solver::bands_for(formulas, ages.oldest, ages.width).starts.back());
}

class ClassWidthStudy {
 public:
  ClassWidthStudy(const solver::ModelInstance& run, const SystemFor& system_for,
                  const ZonedMesh& zoned)
      : config_(run.config),
        system_for_(system_for),
        zoned_(zoned),
        discrete_space_(sample_of(zoned)) {
    const fem::Discretisation& space = discrete_space_->space;
    const double area = std::reduce(space.mass.begin(), space.mass.end());
    mesh::NodeWeights everywhere;
    for (int node = 0; space.owns(node); ++node)
      everywhere.emplace_back(node, space.mass[node] / area);
    supports_.releases.assign(config_.releases.size(), everywhere);
    supports_.shores.resize(config_.shores.size());
    for (const auto& reaches : run.supports.traps) supports_.traps.emplace_back(reaches.size());
    config_.jumps.clear();
    config_.output.every = config_.time.end / compared_times;
    for (std::size_t a = 0; a < config_.ages.size(); ++a) {
      scenario::Ages& ages = config_.ages[a];
      if (ages.has_cohorts)
        ages.oldest = std::min(ages.oldest, last_change(run.system, ages, a) + ages.width);
    }
  }

  /// Returns the largest_change() in the totals of config_.ages[a] from `width` to `narrower`.
  [[nodiscard]] double change_with(std::size_t a, double width, double narrower) {
    try {
      config_.time.step = narrower;
      config_.ages[a].width = narrower;
      const std::vector<double> fine = totals(a, 1);
      config_.ages[a].width = width;
      const std::vector<double> coarse = totals(a, 1);
      const double change = largest_change(coarse, fine, coarse);
      return change <= allowed_share * config_.accuracy.error
                 ? change
                 : largest_change(coarse, fine, totals(a, 1 + nudge));
    } catch (const std::runtime_error&) {
      return 0;  // as when only movement limits growth; the run's own accuracy check still applies
    }
  }

  void settle_on(std::size_t a, double width) { config_.ages[a].width = width; }

 private:
  static constexpr double nudge = 1e-6;

  /// Returns the species' total at each output time, with all initial densities times `scale`.
  [[nodiscard]] std::vector<double> totals(std::size_t a, double scale) const {
    const scenario::Ages& ages = config_.ages[a];
    solver::Evolution evolution({config_, system_for_(config_), supports_}, discrete_space_,
                                zoned_.map_variables);
    const fem::Discretisation& space = discrete_space_->space;
    solver::State state = evolution.start();
    solver::Field& own = state.fields[ages.species];
    // Seed a species that starts absent: it may arrive over a shore, or live between these nodes.
    if (std::ranges::max(own) == 0 &&
        std::ranges::count(config_.releases, ages.species, &scenario::Release::species) == 0)
      std::fill_n(own.begin(), space.owned, 1e-6 + 2 * config_.thresholds[ages.species]);
    for (solver::Field& field : state.fields) {
      for (double& density : field) density *= scale;
    }
    std::vector<double> found;
    while (!evolution.has_ended(state)) {
      evolution.step(state);
      if (evolution.is_output_time(state.time))
        found.push_back(solver::zone_totals(space, {&own, 1}).front().back().sum);
    }
    return found;
  }

  /// Returns the largest |log(coarse / fine)|, scaled down where the total has changed by more than
  /// a factor e^4, or amplifies a change of its start over tenfold, as chaos does at any width.
  static double largest_change(const std::vector<double>& coarse, const std::vector<double>& fine,
                               const std::vector<double>& nudged) {
    const double least = 1e-9 * std::ranges::max(fine) + 1e-280;
    const auto apart = [&](double a, double b) {
      return std::abs(std::log((a + least) / (b + least)));
    };
    const auto first = std::ranges::find_if(fine, [](double total) { return total > 0; });
    double sensitivity = 1;
    double largest = 0;
    for (std::size_t k = first - fine.begin(); k < fine.size(); ++k) {
      sensitivity = std::max(sensitivity, apart(nudged[k], coarse[k]) / nudge / 10);
      largest = std::fmax(
          largest, apart(coarse[k], fine[k]) / std::max(sensitivity, apart(fine[k], *first) / 4));
    }
    return largest;
  }

  scenario::RunConfig config_;
  const SystemFor& system_for_;
  const ZonedMesh& zoned_;
  std::shared_ptr<const solver::DiscreteSpace> discrete_space_;
  solver::NodalSupports supports_;
};

}  // namespace

std::vector<double> choose_class_widths(const solver::ModelInstance& run,
                                        const SystemFor& system_for, const ZonedMesh& zoned,
                                        const Notify& notify) {
  const scenario::RunConfig& config = run.config;
  std::vector<double> widths;
  std::optional<ClassWidthStudy> trials;
  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    const scenario::Ages& ages = config.ages[a];
    double& width = widths.emplace_back(ages.width);
    if (!ages.has_automatic_width) continue;
    if (!trials) trials.emplace(run, system_for, zoned);
    // The trials omit movement. If mobility varies smoothly with age, aim for 30 classes per run.
    if (run.system.mobility_bands[ages.species].size() > 8)
      width = scenario::round_class_width(std::clamp(config.time.end / 30, width / 5, width),
                                          config.time);
    const double most_classes =
        std::min(limits::age_classes, most_values / static_cast<double>(zoned.mesh.nodes.size()));
    const std::string& name = config.model().species[ages.species].name;
    while (true) {
      const double narrower = scenario::round_class_width(0.6 * width, config.time);
      const double change = trials->change_with(a, width, narrower);
      const bool is_last = ages.oldest / narrower > most_classes * (1 + 1e-9) ||
                           config.time.end / narrower > limits::point_records;
      if (change <= (is_last ? tolerated_share : allowed_share) * config.accuracy.error) break;
      if (is_last)
        refuse(
            ages.place,
            fmt::format("with age classes of {:g}, the total of {} is still about {:.2g}% off, and "
                        "narrower ones would be too many. Lower Oldest, since no rate changes "
                        "after the age {:.3g}; or accept that error by giving the Class width.",
                        width, name, 130 * change, last_change(run.system, ages, a)));
      width = narrower;
    }
    trials->settle_on(a, width);
    if (width < ages.width)
      notify(fmt::format("The age classes of {} are {:g} wide, to follow its seasons and rates.",
                         name, width));
  }
  return widths;
}

}  // namespace skerry::setup
