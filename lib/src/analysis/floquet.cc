#include "analysis/floquet.h"

#include "analysis/perron.h"

namespace skerry::analysis {
namespace {

using formula::Expression;
using solver::State;

/// The invader's density: too low to affect the residents, yet far above the smallest double.
constexpr double few = 1e-60;

/// Applies c M to vectors indexed [member or cohort][node]. The constant c keeps the results within
/// floating-point range.
class Monodromy {
 public:
  /// Runs one period from a uniform density, and records the steps for later products to reuse.
  Monodromy(solver::Evolution& evolution, State residents, const model::SpeciesList& lineage,
            double period)
      : evolution_(evolution),
        start_(std::move(residents)),
        lineage_(lineage),
        nodes_(static_cast<Eigen::Index>(evolution.problem().space->owned)) {
    start_.wanted_step = 0;
    for (const std::size_t s : lineage) {
      const solver::AgeStructure* const ages = evolution.problem().ages_of(s);
      members.insert(members.end(), ages != nullptr ? ages->cohorts() : 1,
                     members.empty() ? 0 : members.back() + 1);
    }
    State state = with(VectorXd::Ones(size()));
    while (state.time < (start_.time + period) * (1 - 1e-11)) {
      evolution.step(state, start_.time + period);
      const double highest = read(state).maxCoeff();
      const double factor = highest > 0 && std::abs(std::log(highest)) > 20 ? 1 / highest : 1;
      steps_.emplace_back(state, factor);
      for (solver::Field* const field : solver::nodal_fields(steps_.back().first))
        *field = solver::Field();
      rescale(state, factor);
      log_scale -= std::log(factor);
    }
    of_ones_ = read(state);
  }

  [[nodiscard]] Eigen::Index size() const { return nodes_ * std::ssize(members); }
  [[nodiscard]] const VectorXd& of_ones() const { return of_ones_; }

  /// `densities` must not be negative.
  VectorXd operator()(const VectorXd& densities) {
    State state = with(densities);
    for (const auto& [leader, factor] : steps_) {
      evolution_.follow(state, leader);
      rescale(state, factor);
    }
    return read(state);
  }

  /// The product with a vector whose entries lie in [-1, 1], by linearity from a positive vector.
  VectorXd of_signed(const VectorXd& vector) {
    return 2 * ((*this)(VectorXd::Ones(size()) + vector / 2) - of_ones_);
  }

  double log_scale = 0;              ///< -ln c
  std::vector<std::size_t> members;  ///< [part of a vector] the lineage member that it belongs to

 private:
  /// The fields that make up a vector.
  std::vector<double*> parts_of(State& state) const {
    std::vector<double*> parts;
    for (const std::size_t s : lineage_) {
      const auto aged = evolution_.problem().config.ages_of(s);
      for (solver::Field& field :
           aged ? std::span(state.cohorts[*aged]) : std::span(&state.fields[s], 1))
        parts.push_back(field.data());
    }
    return parts;
  }

  void sum_up(State& state) const {
    for (const std::size_t s : lineage_) {
      if (const solver::AgeStructure* const ages = evolution_.problem().ages_of(s))
        ages->sum_up(state, ages->at(state.time));
    }
  }

  [[nodiscard]] State with(const VectorXd& densities) const {
    State state = start_;
    Eigen::Index k = 0;
    for (double* const part : parts_of(state))
      VectorXd::Map(part, nodes_) = few * densities.segment(k++ * nodes_, nodes_);
    sum_up(state);
    return state;
  }

  [[nodiscard]] VectorXd read(State& state) const {
    VectorXd densities(size());
    Eigen::Index k = 0;
    for (const double* const part : parts_of(state))
      densities.segment(k++ * nodes_, nodes_) = VectorXd::Map(part, nodes_) / few;
    return densities;
  }

  void rescale(State& state, double factor) const {
    if (factor == 1) return;
    for (double* const part : parts_of(state)) VectorXd::Map(part, nodes_) *= factor;
    sum_up(state);
  }

  solver::Evolution& evolution_;
  State start_;
  const model::SpeciesList& lineage_;
  Eigen::Index nodes_;
  std::vector<std::pair<State, double>> steps_;  ///< each step, and the rescaling that follows it
  VectorXd of_ones_;
};

/// Arnoldi's method for one island. A library solver would request its own products with M, whereas
/// here a single run of one period supplies the products for all the islands.
class IslandSearch {
 public:
  IslandSearch(Indices rows, const VectorXd& start) : rows_(std::move(rows)) {
    restart(start(rows_));
  }

  /// Writes this island's part of the next vector to multiply, scaled to a maximum norm of 1.
  void ask(VectorXd& vector) const {
    if (!is_done()) vector(rows_) = basis_.back() / basis_.back().lpNorm<Eigen::Infinity>();
  }

  void take(const VectorXd& product, bool is_linear) {
    if (is_done()) return;
    VectorXd next = product(rows_) * basis_.back().lpNorm<Eigen::Infinity>();
    const double before = multiplier;
    if (is_linear) {
      extend(next);
    } else {  // the power method, which needs only that M is homogeneous: M(a x) = a M(x)
      multiplier = next.sum() / basis_.back().sum();
      restart(next);
    }
    const double step = std::abs(std::log(multiplier / before));
    calm_rounds_ = step < 1e-7 ? calm_rounds_ + 1 : 0;
    if (!is_done()) change = step;
  }

  [[nodiscard]] bool is_done() const { return change == 0 || calm_rounds_ >= 3; }

  double multiplier = 0;
  double change = HUGE_VAL;  ///< the change in ln(multiplier) in the last round
  VectorXd shape;

 private:
  void restart(const VectorXd& vector) {
    shape = vector;
    basis_ = {vector.stableNormalized()};
    if (vector.isZero(0)) change = multiplier = 0;
  }

  void extend(VectorXd next) {
    const Eigen::Index k = std::ssize(basis_) - 1;
    hessenberg_.conservativeResizeLike(MatrixXd::Zero(k + 2, k + 1));
    for (int pass = 0; pass < 2; ++pass) {
      for (Eigen::Index j = 0; j <= k; ++j) {
        const double share = basis_[j].dot(next);
        hessenberg_(j, k) += share;
        next -= share * basis_[j];
      }
    }
    hessenberg_(k + 1, k) = next.stableNorm();
    const auto [value, weights] = rightmost_eigenpair(hessenberg_.topRows(k + 1));
    multiplier = std::max(value, 0.0);
    shape.setZero();
    for (Eigen::Index j = 0; j <= k; ++j) shape += weights[j] * basis_[j];
    if (shape.sum() < 0) shape = -shape;
    // The second term is 0 unless the Ritz value is complex, and so cannot be the multiplier.
    const double residual = hessenberg_(k + 1, k) * std::abs(weights[k]) +
                            (hessenberg_.topRows(k + 1) * weights - value * weights).norm();
    if (residual <= 1e-7 * multiplier || k + 1 == next.size()) change = 0;
    basis_.push_back(next.stableNormalized());
    // Restart if the basis would not fit in memory, as with many cohorts on many nodes.
    if (k >= 8 && (k + 2) * next.size() > 250'000'000) {
      hessenberg_.resize(0, 0);
      basis_ = {shape.stableNormalized()};
    }
  }

  Indices rows_;
  std::vector<VectorXd> basis_;
  MatrixXd hessenberg_;
  int calm_rounds_ = 0;
};

}  // namespace

solver::EquationSystem linearised(solver::EquationSystem system, const scenario::RunConfig& config,
                                  const Invader& invader) {
  if (needs_mates(system, invader.lineage)) return system;
  // A rare invader takes almost nothing from the residents. So if it is a single species, it can
  // leave its set of compartments, and its reaction step is then exact.
  for (model::SpeciesList& set : system.compartments) {
    if (invader.lineage.size() == 1) std::erase(set, invader.lineage.front());
  }
  const Expression zero = system.graph->constant(0);
  for (solver::ZoneSystem& zone : system.zones) {
    const auto matrix = rates_while_rare(system, zone, config, invader);
    for (std::size_t k = 0; k < matrix.size(); ++k) {
      model::Kinetics& kinetics = zone.kinetics[invader.lineage[k]];
      kinetics = {zero, matrix[k][k], zero};
      for (std::size_t other = 0; other < matrix.size(); ++other) {
        if (other != k)
          kinetics.source =
              kinetics.source + matrix[k][other] * system.densities[invader.lineage[other]];
      }
    }
  }
  return system;
}

Establishment floquet(solver::Evolution& evolution, const solver::MapVariables& map_variables,
                      const State& residents, const Invader& invader, double period) {
  const solver::DiscreteProblem& problem = evolution.problem();
  const std::size_t width = invader.lineage.size();
  std::vector<double> times = {residents.time};  // and each time at which a fence comes down
  for (const scenario::Fence& fence : problem.config.fences) {
    if (fence.period.to > residents.time && fence.period.to < residents.time + period)
      times.push_back(fence.period.to);
  }
  const auto islands = islands_for(problem, map_variables, invader.lineage, times);
  Monodromy monodromy(evolution, residents, invader.lineage, period);

  const std::size_t parts = monodromy.members.size();
  std::vector<IslandSearch> searches;
  for (const Indices& nodes : islands) {
    Indices rows;
    for (const int node : nodes) {
      for (std::size_t k = 0; k < parts; ++k)
        rows.push_back(static_cast<int>(k * problem.space->owned) + node);
    }
    searches.emplace_back(rows, monodromy.of_ones());
  }
  const bool is_linear = !needs_mates(problem.system, invader.lineage);
  const int most_rounds = is_linear ? 80 : 500;
  for (int round = 0; round < most_rounds && !std::ranges::all_of(searches, &IslandSearch::is_done);
       ++round) {
    VectorXd vector = VectorXd::Zero(monodromy.size());
    for (const IslandSearch& search : searches) search.ask(vector);
    const VectorXd product =
        is_linear && round > 0 ? monodromy.of_signed(vector) : monodromy(vector);
    for (IslandSearch& search : searches) search.take(product, is_linear);
  }

  Establishment result{{}, std::vector<solver::Field>(width), {}, {}};
  for (std::size_t i = 0; i < islands.size(); ++i) {
    const IslandSearch& search = searches[i];
    result.add(*problem.space, islands[i],
               (std::log(search.multiplier) + monodromy.log_scale) / period,
               [&](std::size_t node, std::size_t k) {
                 double sum = 0;
                 for (std::size_t part = 0; part < parts; ++part)
                   sum += monodromy.members[part] == k
                              ? search.shape[static_cast<Eigen::Index>(node * parts + part)]
                              : 0;
                 return sum;
               });
    // At worst the error falls as 1 / rounds, so what remains is about rounds × the last change.
    if (!search.is_done())
      result.uncertainty = std::max(result.uncertainty, most_rounds * search.change / period);
  }
  return result;
}

}  // namespace skerry::analysis
