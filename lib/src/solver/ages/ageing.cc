// With its rates frozen at the middle of the span, a cohort obeys n' = gain - loss n. The exact
// solution has no negative term. Its integral ∫ n dt gives the births, the removals and, with
// `stages`, the animals that pass to the next class.
#include "solver/ages/ageing.h"

#include <utility>

namespace skerry::solver {
namespace {

using Block = NodalProgram::Block;
using Lanes = std::array<double, block_size>;

/// The rates of one cohort on one block of nodes, and the factors of the exact solution over a span
/// h, in terms of z = loss h.
struct Hazards {
  /// `first` is the row of the first band's fertility; `stride` rows belong to each band.
  void set(const double* first, std::size_t stride, const Overlaps& overlaps, double passing,
           double h, std::size_t count) {
    rates.assign(stride, {});
    for (const auto& [band, share] : overlaps) {
      for (std::size_t k = 0; k < stride; ++k) {
        const double* const row = first + (band * stride + k) * block_size;
        for (std::size_t i = 0; i < count; ++i) rates[k][i] += share * row[i];
      }
    }
    double last = NAN;
    for (std::size_t i = 0; i < count; ++i) {
      double z = passing * h;
      for (std::size_t k = 1; k < stride; ++k) z += rates[k][i] * h;
      if (std::exchange(last, z) == z) {
        for (Lanes* const lanes : {&left, &mean, &mean_of_gain}) (*lanes)[i] = (*lanes)[i - 1];
        continue;
      }
      mean[i] = z < 1e-5 ? 1 - z / 2 + z * z / 6 : -std::expm1(-z) / z;
      left[i] = z < 0.5 ? 1 - z * mean[i] : std::exp(-z);
      mean_of_gain[i] = z < 1e-5 ? 0.5 - z / 6 : (1 - mean[i]) / z;
    }
  }

  std::vector<Lanes> rates;  ///< fertility, mortality, then those of the controls
  Lanes left{};              ///< exp(-z), the share of the cohort that is left at the end
  Lanes mean{};              ///< (1 - exp(-z)) / z: its mean, and the share left of a steady gain
  Lanes mean_of_gain{};      ///< (1 - mean) / z: the mean over the span of what a steady gain adds
};

class Ageing : public Stage {
 public:
  Ageing(const DiscreteProblem& problem, const MapVariables& map_variables)
      : problem_(problem),
        program_(outputs(), problem.system.densities, *problem.space, problem.groups,
                 map_variables) {}

  void advance(State& state, const Span& span) override {
    std::vector<Course> whole;
    std::vector<Course> half;
    for (const AgeStructure& ages : problem_.ages) {
      const Phase phase = ages.during(span);
      ages.share_out(state, {phase.from, phase.from});
      whole.push_back(course_of(ages, phase, span.length));
      if (program_.depends(formula::on_state))
        half.push_back(course_of(ages, {phase.from, phase.middle().to}, span.length / 2));
    }
    const std::size_t controls = problem_.config.controls.size();
    std::vector<double> removed(program_.blocks() * controls);
    const auto step = [&](const Block& block) {
      block.evaluate(block.densities);
      if (block.depends_on_state) {
        for (const Course& course : half) follow(course, block, state, nullptr);
        block.evaluate(block.densities);
      }
      const auto own = std::span(removed).subspan(block.index * controls, controls);
      for (const Course& course : whole) {
        follow(course, block, state, &own);
        const scenario::Ages& rule = course.ages->rule;
        block.scatter(block.densities + rule.species * block_size, state.fields[rule.species]);
        for (const scenario::Ages::Group& group : rule.groups)
          block.scatter(block.densities + group.species * block_size, state.fields[group.species]);
      }
    };
    program_.for_blocks(state.fields, span.middle(), step, span.length);
    std::vector<double> sums(controls);
    for (std::size_t k = 0; k < removed.size(); ++k) sums[k % controls] += removed[k];
    problem_.space->communicator.sum(sums);
    for (std::size_t c = 0; c < controls; ++c) state.removed[c] += sums[c];
  }

 private:
  /// The data for advancing one species through one span.
  struct Course {
    const AgeStructure* ages;
    double length;
    std::vector<Overlaps> overlaps;           ///< [cohort]
    std::vector<std::vector<double>> groups;  ///< [group][cohort], at the end
  };
  /// The position of one species' rates among the program's outputs, and its controls.
  struct Rows {
    std::size_t first;
    std::vector<std::size_t> controls;
  };

  std::vector<std::vector<Expression>> outputs() {
    const EquationSystem& system = problem_.system;
    std::vector<std::vector<Expression>> lists(system.zones.size());
    for (std::size_t a = 0; a < problem_.ages.size(); ++a) {
      Rows& rows = rows_.emplace_back(Rows{lists.front().size(), {}});
      for (std::size_t c = 0; c < problem_.config.controls.size(); ++c) {
        if (std::ranges::any_of(system.zones, [&](const ZoneSystem& zone) {
              return !zone.typed_vitals[a].control_rates[c].is(0);
            }))
          rows.controls.push_back(c);
      }
      for (std::size_t z = 0; z < lists.size(); ++z) {
        for (const Vitals& vitals : system.zones[z].vitals[a]) {
          lists[z].insert(lists[z].end(), {vitals.fertility, vitals.mortality});
          for (const std::size_t c : rows.controls) lists[z].push_back(vitals.control_rates[c]);
        }
      }
    }
    return lists;
  }

  [[nodiscard]] Course course_of(const AgeStructure& ages, Phase phase, double length) const {
    Course course{&ages, length, {}, ages.group_shares(phase.end())};
    for (std::size_t k = 0; k < ages.cohorts(); ++k)
      course.overlaps.push_back(
          ages.overlaps(k, phase, problem_.system.vital_bands[ages.index].starts));
    return course;
  }

  /// Advances one species, and writes its final density and those of its age groups to the block.
  /// If `removed` is null, this is only a prediction, and the cohorts are left unchanged.
  void follow(const Course& course, const Block& block, State& state,
              const std::span<double>* removed) const {
    const scenario::Ages& rule = course.ages->rule;
    const Rows& rows = rows_[course.ages->index];
    std::vector<Field>& cohorts = state.cohorts[course.ages->index];
    const std::size_t count = block.nodes.size();
    const int* const nodes = block.nodes.data();
    const double h = course.length;
    const auto row_of = [&](std::size_t s) { return block.densities + s * block_size; };
    std::fill_n(row_of(rule.species), block_size, 0);
    for (const scenario::Ages::Group& group : rule.groups)
      std::fill_n(row_of(group.species), block_size, 0);

    Lanes born{};
    Lanes density{};
    Lanes lived{};  // ∫ n dt
    const auto add_to = [&](double* sum, double share) {
      for (std::size_t i = 0; i < (share != 0 ? count : 0); ++i) sum[i] += share * density[i];
    };
    const auto count_in = [&](std::size_t k) {
      add_to(row_of(rule.species), 1);
      for (std::size_t g = 0; g < rule.groups.size(); ++g)
        add_to(row_of(rule.groups[g].species), course.groups[g][k]);
    };
    const auto count_removals = [&](const Hazards& hazards) {
      for (std::size_t c = 0; c < rows.controls.size() && removed != nullptr; ++c) {
        for (std::size_t i = 0; i < count; ++i)
          (*removed)[rows.controls[c]] +=
              problem_.space->mass[nodes[i]] * hazards.rates[2 + c][i] * lived[i];
      }
    };
    const auto add_late = [&](std::size_t k) {
      count_in(k);
      for (std::size_t i = 0; i < count && removed != nullptr; ++i)
        cohorts[k][nodes[i]] += density[i];
    };

    const double passing = rule.has_cohorts ? 0 : 1 / rule.width;
    Hazards newborn;
    Hazards older;
    for (std::size_t k = 0; k < cohorts.size(); ++k) {
      Hazards& own = k == 0 ? newborn : older;
      const bool is_last = k + 1 == cohorts.size();
      if (k < 2 || is_last || course.overlaps[k] != course.overlaps[k - 1])
        own.set(block.outputs + rows.first * block_size, 2 + rows.controls.size(),
                course.overlaps[k], is_last ? 0 : passing, h, count);
      double* const cohort = cohorts[k].data();
      const double* const fertility = own.rates.front().data();
      for (std::size_t i = 0; i < count; ++i) {
        const double before = cohort[nodes[i]];
        const double gain = passing * lived[i];
        density[i] = before * own.left[i] + gain * own.mean[i];
        lived[i] = h * (before * own.mean[i] + gain * own.mean_of_gain[i]);
        born[i] += lived[i] > 0 ? fertility[i] * lived[i] : 0;
      }
      count_in(k);
      count_removals(own);
      if (removed != nullptr) block.scatter(density.data(), cohorts[k]);
    }
    // Births enter the first cohort at a constant rate over the span, and may themselves breed.
    for (std::size_t i = 0; i < count; ++i) {
      if (born[i] > 0) born[i] *= 1 + h * newborn.rates.front()[i] * newborn.mean_of_gain[i];
      density[i] = born[i] * newborn.mean[i];
      lived[i] = h * born[i] * newborn.mean_of_gain[i];
    }
    add_late(0);
    count_removals(newborn);
    if (passing == 0) return;
    for (std::size_t i = 0; i < count; ++i) density[i] = passing * lived[i];
    add_late(1);
  }

  const DiscreteProblem& problem_;
  std::vector<Rows> rows_;  ///< [Ages]; outputs() fills it
  NodalProgram program_;
};

}  // namespace

std::unique_ptr<Stage> ageing(const DiscreteProblem& problem, const MapVariables& map_variables) {
  return std::make_unique<Ageing>(problem, map_variables);
}

}  // namespace skerry::solver
