#include "solver/kinetics/fast_kinetics.h"

#include "formula/derivative.h"
#include "model/kinetics.h"
#include "solver/kinetics/kernels.h"

#include <utility>

namespace skerry::solver {

FastKinetics::FastKinetics(std::vector<Expression> formulas, const KineticsLayout& layout,
                           std::vector<Expression> densities, const NodeGroup& group,
                           const fem::Discretisation& space, const MapVariables& map_variables)
    : layout_(layout), group_(group), space_(space) {
  formula::Graph& graph = *densities.front().graph;
  for (Expression& e : formulas) e = formula::with_clock(e);
  std::vector<Expression> inputs = std::move(densities);
  std::vector<Expression> rates;
  for (std::size_t s = 0; s < layout.species; ++s) {
    rates.push_back(model::rate_of(
        {formulas[layout.source(s)], formulas[layout.growth(s)], formulas[layout.crowding(s)]},
        inputs[s]));
  }
  for (std::size_t k = 0; k < layout.targets.size(); ++k) {
    rates.push_back(formulas[layout.control(k)] * inputs[layout.targets[k]]);
    inputs.push_back(graph.variable("#removed " + std::to_string(k), formula::on_state));
  }
  inputs.push_back(formula::clock(graph));

  std::vector<std::vector<Expression>> jacobian;  // [rate][input]
  for (const Expression rate : rates) {
    const std::vector<Expression> used = formula::variables_in({&rate, 1}, formula::on_state);
    std::vector<Expression>& row = jacobian.emplace_back();
    for (const Expression input : inputs)
      row.push_back(std::ranges::count(used, input) > 0 ? derivative(rate, input)
                                                        : graph.constant(0));
    varies_in_time_ = varies_in_time_ || !row.back().is(0);
  }
  pattern_.emplace(rates.size(), [&](std::size_t row, std::size_t column) {
    return !jacobian[row][column].is(0);
  });
  std::vector<Expression> partials;
  for (std::size_t k = 0; k < rates.size() * rates.size(); ++k) {
    if ((*pattern_)(k / rates.size(), k % rates.size()) >= 0)
      partials.push_back(jacobian[k / rates.size()][k % rates.size()]);
  }
  for (const std::vector<Expression>& row : jacobian) partials.push_back(row.back());

  std::vector<Expression> all = formulas;
  for (const auto* list : {&rates, &partials}) all.insert(all.end(), list->begin(), list->end());
  fields_.emplace(all, points_of(group, space), with_weights(map_variables, group));
  coefficients_ = formula::Program(formulas, inputs, fields_->parts());
  rates_ = formula::Program(rates, inputs, fields_->parts());
  partials_ = formula::Program(partials, inputs, fields_->parts());
}

/// The nodes being integrated, one in each SIMD lane. A node that finishes gives its lane to the
/// next, and no node's result depends on another's.
class FastKinetics::Lanes {
 public:
  Lanes(const FastKinetics& equations, const Task& task, std::vector<Field>& fields)
      : equations_(equations),
        layout_(equations.layout_),
        task_(task),
        fields_(fields),
        unknowns_(layout_.species + layout_.targets.size()),
        // Coefficients may jump at either end of the interval, so they are read just inside it.
        margin_(std::min(1e-12 * (task.start + task.length), task.length / 4)) {
    const std::array<std::pair<double**, std::size_t>, 10> arrays = {{
        {&before_, unknowns_ + 1},
        {&after_, unknowns_ + 1},
        {&frozen_, unknowns_ + 1},
        {&moving_, unknowns_},
        {&increments_, kernels::Rosenbrock::stages * unknowns_},
        {&steps_, 1},
        {&stable_, 1},
        {&places_, equations.fields_->parts().size()},
        {&partials_, equations.partials_.scratch_blocks()},
        {&outputs_,
         std::max(equations.coefficients_.scratch_blocks(), equations.rates_.scratch_blocks())},
    }};
    std::size_t rows = 0;
    for (const auto& array : arrays) rows += array.second;
    double* next = workspace(rows * block_size);
    for (const auto& [array, count] : arrays)
      *array = std::exchange(next, next + count * block_size);
    // Unused lanes hold a copy of a real node, so that they compute with valid values.
    for (std::size_t i = 0; i < block_size; ++i) {
      load(i, task.members[std::min(i, task.members.size() - 1)]);
      nodes_[i].busy = i < task.members.size();
    }
    busy_ = started_ = std::min(block_size, task.members.size());
  }

  bool run() {
    while (busy_ > 0) {
      const bool any_held = hold_negligible();
      equations_.partials_.run(before_, places_, partials_);
      kernels::rosenbrock_step({*equations_.pattern_, before_, steps_, moving_, partials_,
                                [this] { return evaluate(equations_.rates_, after_); }, after_,
                                increments_, stable_});
      std::array<double, block_size> errors{};
      bool any_forced = false;
      for (std::size_t i = 0; i < block_size; ++i) {
        if (!nodes_[i].busy) continue;
        errors[i] = error(i);
        nodes_[i].forced = !(errors[i] <= 1) && steps_[i] <= least_step(i);
        any_forced = any_forced || nodes_[i].forced;
      }
      if (any_held || any_forced) follow_riccati(errors);
      for (std::size_t i = 0; i < block_size; ++i) {
        if (nodes_[i].busy) conclude(i, errors[i]);
      }
    }
    return resolved_;
  }

 private:
  struct Node {
    int member = 0;
    double elapsed = 0;
    int attempts = 0;
    bool busy = true;
    bool forced = false;  ///< whether this step is accepted whatever its error
  };
  /// After this many attempts at one node, its least step grows, so that it finishes at some cost
  /// in accuracy.
  static constexpr int patience = 20'000;

  static double& at(double* rows, std::size_t row, std::size_t lane) {
    return rows[row * block_size + lane];
  }
  [[nodiscard]] bool is_borrowed(std::size_t s) const {
    return std::ranges::count(equations_.group_.reconstructed, s) > 0;
  }
  /// Returns the density below which a falling species may leave the stiff system. Transfers from a
  /// compartment are then not conserved exactly, so its threshold is at the level of round-off.
  [[nodiscard]] double negligible_density_of(std::size_t s) const {
    return task_.negligible_densities[s] * (layout_.is_compartment[s] ? 1e-4 : 1);
  }
  /// Returns whether species s counts as negligible in lane i: it began the task below the
  /// threshold `negligible_density`, or ever shorter steps show that it is dying out. A lineage
  /// that only falls below the threshold during the task may be in a trough and rise again, so it
  /// is followed accurately.
  [[nodiscard]] bool may_neglect(std::size_t s, std::size_t i, double negligible_density) const {
    return (steps_[i] < 1e-3 * task_.length && nodes_[i].attempts > 20) ||
           task_.seen[s][equations_.group_.nodes[nodes_[i].member]] < negligible_density;
  }
  [[nodiscard]] double least_step(std::size_t i) const {
    const int excess = nodes_[i].attempts - patience;
    return task_.length * 1e-9 * (excess > 0 ? std::pow(1.02, excess) : 1);
  }

  void load(std::size_t i, int member) {
    nodes_[i] = {.member = member};
    for (std::size_t k = 0; k < unknowns_; ++k)
      at(before_, k, i) = k < layout_.species ? task_.seen[k][equations_.group_.nodes[member]] : 0;
    at(before_, unknowns_, i) = task_.start + margin_;
    steps_[i] = task_.length;
    const double* const places = equations_.fields_->block(member / block_size);
    for (std::size_t k = 0; k < equations_.fields_->parts().size(); ++k)
      at(places_, k, i) = places[k * block_size + member % block_size];
  }

  void store(std::size_t i) {
    const int node = equations_.group_.nodes[nodes_[i].member];
    for (std::size_t s = 0; s < layout_.species; ++s)
      fields_[s][node] = is_borrowed(s) ? 0 : at(before_, s, i);
    for (std::size_t k = 0; k < layout_.targets.size(); ++k)
      task_.removed[k] += equations_.space_.mass[node] * at(before_, layout_.species + k, i);
  }

  double* evaluate(const formula::Program& program, double* inputs) {
    const double latest = task_.start + task_.length - margin_;
    for (std::size_t i = 0; i < block_size; ++i)
      at(inputs, unknowns_, i) = std::min(at(inputs, unknowns_, i), latest);
    program.run(inputs, places_, outputs_);
    return outputs_;
  }

  /// Removes from the stiff system (moving_ = 0) the species that cannot live at a node, and the
  /// negligible falling lineages, which would waste many steps. Returns whether any such lineage
  /// still has a positive density, and so needs follow_riccati().
  bool hold_negligible() {
    evaluate(equations_.coefficients_, before_);
    bool any = false;
    for (const model::SpeciesList& lineage : layout_.lineages) {
      std::array<double, block_size> totals{};
      std::array<double, block_size> rates{};
      for (const std::size_t s : lineage) {
        const bool reconstructed = is_borrowed(s);
        for (std::size_t i = 0; i < block_size; ++i) {
          double& x = at(before_, s, i);
          const double growth = at(outputs_, layout_.growth(s), i);
          const double crowding = at(outputs_, layout_.crowding(s), i);
          const bool lethal = crowding == HUGE_VAL || growth == -HUGE_VAL;
          at(moving_, s, i) = lethal || reconstructed ? 0 : 1;
          if (reconstructed) continue;
          if (lethal) x = 0;
          totals[i] += x;
          if (!lethal)
            rates[i] +=
                at(outputs_, layout_.source(s), i) + (x > 0 ? x * (growth - crowding * x) : 0);
        }
      }
      const double negligible_density = negligible_density_of(lineage.front());
      const bool may_be_born =
          std::ranges::any_of(lineage, [&](std::size_t s) { return layout_.has_source[s]; });
      for (std::size_t i = 0; i < block_size; ++i) {
        const bool fades =
            totals[i] < negligible_density && rates[i] <= 0 &&
            (totals[i] == 0 ? !may_be_born : may_neglect(lineage.front(), i, negligible_density));
        // Predators that need a fixed number of prey eat the last in finite time, at an unbounded
        // per-capita rate. Resolving that moment would waste a hundred steps.
        const bool collapses = layout_.is_singular &&
                               totals[i] < 1e4 * task_.negligible_densities[lineage.front()] &&
                               totals[i] < -0.1 * task_.length * rates[i];
        if (!fades && !collapses) continue;
        for (const std::size_t s : lineage) at(moving_, s, i) = 0;
        any = any || (totals[i] > 0 && nodes_[i].busy);
      }
    }
    std::fill(&at(moving_, layout_.species, 0), &at(moving_, unknowns_, 0), 1);
    return any;
  }

  /// Returns the error in lane i divided by the error allowed, or infinity for an invalid step.
  [[nodiscard]] double error(std::size_t i) const {
    double largest = 0;
    double change = 0;
    for (std::size_t s = 0; s < layout_.species; ++s) {
      const double x = at(before_, s, i);
      const double y = at(after_, s, i);
      if (!(y >= 0 && y < HUGE_VAL)) return HUGE_VAL;
      const double negligible_density = task_.negligible_densities[s];
      const bool is_slight =
          y < x && x < 1e3 * negligible_density && may_neglect(s, i, 1e3 * negligible_density);
      const double scale = 1 / (std::max(x, y) + (is_slight ? negligible_density : 1e-290));
      const std::size_t last = (kernels::Rosenbrock::stages - 1) * unknowns_;
      largest = std::max(largest, scale * std::abs(at(increments_, last + s, i)));
      change = std::max(change, scale * std::abs(y - x));
    }
    if (stable_[i] == 0 && change > 0) return HUGE_VAL;
    // The error must also be small beside the change, because a small perturbation may grow.
    return largest / std::min(task_.tolerance, 0.01 * change + 1e-12);
  }

  /// Applies the Riccati step with frozen coefficients, which is positive for any coefficients. It
  /// advances the species that hold_negligible() removed, and carries a node with a forced step
  /// through a singularity, such as the extinction of its prey.
  void follow_riccati(std::array<double, block_size>& errors) {
    for (std::size_t i = 0; i < block_size; ++i) {
      const bool has_end = errors[i] <= 1 && nodes_[i].busy;
      for (std::size_t k = 0; k < unknowns_; ++k)
        at(frozen_, k, i) =
            has_end ? (at(before_, k, i) + at(after_, k, i)) / 2 : at(before_, k, i);
      at(frozen_, unknowns_, i) = at(before_, unknowns_, i) + steps_[i] / 2;
    }
    evaluate(equations_.coefficients_, frozen_);
    for (std::size_t s = 0; s < layout_.species; ++s) {
      const auto row = [&](std::size_t k) { return &at(outputs_, k, 0); };
      kernels::riccati_step(
          {row(layout_.source(s)), row(layout_.growth(s)), row(layout_.crowding(s))},
          &at(before_, s, 0), steps_, 1, &at(frozen_, s, 0));
      const bool reconstructed = is_borrowed(s);
      const bool is_alone = std::ranges::count(layout_.lineages, model::SpeciesList{s}) > 0;
      for (std::size_t i = 0; i < block_size; ++i) {
        if (at(moving_, s, i) != 0 && !nodes_[i].forced) continue;
        at(after_, s, i) = at(reconstructed ? before_ : frozen_, s, i);
        // Reject the step if a negligible density grows: it belongs in the stiff system.
        const double most = is_alone              ? 1.1 * at(before_, s, i)
                            : layout_.is_singular ? 1e4 * task_.negligible_densities[s]
                                                  : negligible_density_of(s);
        if (!nodes_[i].forced && at(after_, s, i) > most && steps_[i] > least_step(i))
          errors[i] = HUGE_VAL;
      }
    }
    for (std::size_t k = layout_.species; k < unknowns_; ++k) {
      for (std::size_t i = 0; i < block_size; ++i) {
        if (!nodes_[i].forced) continue;
        const std::size_t control = k - layout_.species;
        at(after_, k, i) = at(before_, k, i) + steps_[i] *
                                                   at(outputs_, layout_.control(control), i) *
                                                   at(after_, layout_.targets[control], i);
      }
    }
  }

  /// Accepts or rejects the step in lane i, and chooses the next step or loads the next node.
  void conclude(std::size_t i, double error) {
    Node& node = nodes_[i];
    ++node.attempts;
    bool done = false;
    if (error <= 1 || node.forced) {
      done = steps_[i] >= task_.length - node.elapsed;
      node.elapsed += steps_[i];
      for (std::size_t k = 0; k < unknowns_; ++k) {
        at(before_, k, i) = at(after_, k, i);
        done = done || !std::isfinite(at(after_, k, i));  // output::Census reports it
      }
      at(before_, unknowns_, i) = task_.start + std::max(node.elapsed, margin_);
      resolved_ = resolved_ && !(node.forced && node.attempts > patience);
    }
    if (!done) {
      const double factor = error < HUGE_VAL ? 0.85 / std::sqrt(std::sqrt(error + 1e-9)) : 0;
      const double wanted = std::max(steps_[i] * std::clamp(factor, 0.2, 6.0), least_step(i));
      steps_[i] = std::max(std::min(wanted, task_.length - node.elapsed), 1e-300);
      return;
    }
    store(i);
    if (started_ < task_.members.size()) return load(i, task_.members[started_++]);
    node.busy = false;
    --busy_;
  }

  const FastKinetics& equations_;
  const KineticsLayout& layout_;
  const Task& task_;
  std::vector<Field>& fields_;
  std::size_t unknowns_;
  double margin_;
  std::array<Node, block_size> nodes_;
  std::size_t busy_ = 0;
  std::size_t started_ = 0;
  bool resolved_ = true;
  // Arrays with rows of block_size lanes. kernels::Rosenbrock describes most of them.
  double* before_ = nullptr;
  double* after_ = nullptr;
  double* frozen_ = nullptr;  ///< the state at which the Riccati step is frozen, then its result
  double* moving_ = nullptr;
  double* increments_ = nullptr;
  double* steps_ = nullptr;
  double* stable_ = nullptr;
  double* places_ = nullptr;  ///< the fields that depend on position
  double* partials_ = nullptr;
  double* outputs_ = nullptr;
};

bool FastKinetics::advance(const Task& task, std::vector<Field>& fields) const {
  return Lanes(*this, task, fields).run();
}

}  // namespace skerry::solver
