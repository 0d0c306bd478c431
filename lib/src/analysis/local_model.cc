#include "analysis/local_model.h"

#include "formula/derivative.h"
#include "model/taxis.h"
#include "solver/jumps/kernel.h"

namespace skerry::analysis {
namespace {

using formula::Expression;
using formula::Op;

std::vector<double> outputs(const formula::Program& program, const VectorXd& state) {
  std::vector<double> results;
  program.run_point<double>({state.data(), static_cast<std::size_t>(state.size())}, {}, results);
  return results;
}

}  // namespace

LocalModel::LocalModel(const scenario::RunConfig& config, const solver::EquationSystem& system,
                       std::size_t zone, const Site& site)
    : diffusivities_(system.species()),
      dimension_(config.domain == scenario::DomainKind::interval ? 1 : 2) {
  const Model& model = config.model();
  for (const model::SpeciesList& lineage : system.lineages)
    lineages_.emplace_back(lineage.begin(), lineage.end());
  const solver::ZoneSystem& equations = system.zones[zone];
  const Expression zero = system.graph->constant(0);
  for (const auto& [name, value] : equations.parameters)
    parameters_[name] = site.fix(value).node().value;

  // One species' absence can exclude another: with no birds, the cats' capacity is 0 too. One pass
  // for each species is enough to find all the excluded ones.
  std::vector<std::pair<Expression, Expression>> absent;
  std::vector<bool> gone(system.species());
  for (std::size_t k = 0; k < system.species() * system.species(); ++k) {
    const std::size_t s = k % system.species();
    if (gone[s] || !substitute(site.fix(equations.lethal[s]), absent).is(1)) continue;
    gone[s] = true;
    absent.emplace_back(system.densities[s], zero);
  }

  std::vector<Expression> rates;
  std::vector<Expression> partials;
  for (int s = 0; s < species(); ++s) {
    if (!gone[s]) viable_.push_back(s);
    rates.push_back(gone[s] ? zero : substitute(site.fix(equations.rates[s]), absent));
    for (const Expression density : system.densities)
      partials.push_back(derivative(rates.back(), density));
    diffusivities_[s] = site.fix(equations.diffusivity[s]).node().value;
  }
  std::vector<Expression> denominators;
  for (const Expression e : formula::needed_by(rates)) {
    if (e.node().op == Op::guarded_divide && e.operand(1).depends(formula::on_state))
      denominators.push_back(e.operand(1));
    if (const double size = std::abs(e.node().value); std::isnormal(size)) {
      scales_ = {std::min({scales_.first, size, 1 / size}),
                 std::max({scales_.second, size, 1 / size})};
    }
  }
  rates_ = formula::Program(rates, system.densities);
  jacobian_ = formula::Program(partials, system.densities);
  denominators_ = formula::Program(denominators, system.densities);
  denominator_count_ = denominators.size();

  for (std::size_t k = 0; k < config.jumps.size(); ++k) {
    const double rate =
        site.fix(equations.mobilities[config.jumps[k].species].back().jump_rates[k]).node().value;
    if (rate > 0) jumps_.emplace_back(config.jumps[k], rate);
  }
  std::vector<Expression> sensitivities;
  for (const scenario::Movement& movement : config.movements) {
    for (std::size_t k = 0; k < movement.taxis.size(); ++k) {
      attractants_.push_back({movement.species, movement.taxis[k].attractant});
      sensitivities.push_back(
          site.fix(equations.mobilities[movement.species].back().sensitivities[k]));
    }
  }
  sensitivities_ = formula::Program(sensitivities, system.densities);

  if (model.taxis && parameters_.contains(model::taxis::sensitivity) &&
      parameters_.contains(model::taxis::diffusivity) && std::ssize(viable_) == species()) {
    const auto index = [&](const std::string& name) {
      return static_cast<std::size_t>(std::ranges::find(model.species, name, &Species::name) -
                                      model.species.begin());
    };
    taxis_ = {index(model.taxis->follower), index(model.taxis->attractant)};
  }
}

VectorXd LocalModel::rates(const VectorXd& state) const {
  return VectorXd::Map(outputs(rates_, state).data(), species());
}

MatrixXd LocalModel::jacobian(const VectorXd& state) const {
  return MatrixXd::Map(outputs(jacobian_, state).data(), species(), species()).transpose();
}

bool LocalModel::is_singular(const VectorXd& state) const {
  std::vector<double> values = outputs(denominators_, state);
  values.resize(denominator_count_);
  return std::ranges::count(values, 0) > 0 || !jacobian(state).allFinite();
}

VectorXd LocalModel::diffusivities() const {
  VectorXd all = diffusivities_;
  for (const auto& [jump, rate] : jumps_)
    all[static_cast<int>(jump.species)] += rate * solver::variance_of(jump, dimension_) / 2;
  return all;
}

VectorXd LocalModel::spreading(double s_squared) const {
  VectorXd all = s_squared * diffusivities_;
  for (const auto& [jump, rate] : jumps_)
    all[static_cast<int>(jump.species)] +=
        rate * (solver::mean_exponential(jump, dimension_, s_squared) - 1);
  return all;
}

double LocalModel::steepest(const Indices& species) const {
  double least = HUGE_VAL;
  for (const auto& [jump, rate] : jumps_) {
    if (std::ranges::count(species, static_cast<int>(jump.species)) > 0)
      least = std::min(least,
                       (jump.kernel == scenario::Kernel::gaussian ? 12 : 1 - 1e-12) / jump.scale);
  }
  return least;
}

MatrixXd LocalModel::wave_matrix(const VectorXd& state, const MatrixXd& jacobian, double k) const {
  MatrixXd all = jacobian;
  all.diagonal() += spreading(-(k * k));
  const std::vector<double> sensitivities =
      attractants_.empty() ? std::vector<double>() : outputs(sensitivities_, state);
  for (std::size_t n = 0; n < attractants_.size(); ++n) {
    const auto follower = static_cast<int>(attractants_[n].follower);
    if (state[follower] > 0)
      all(follower, static_cast<int>(attractants_[n].attractant)) +=
          k * k * state[follower] * sensitivities[n];
  }
  MatrixXd matrix = all(viable_, viable_);
  if (!taxis_) return matrix;
  // Linearised about the follower's density P*, dP/dt gains -P* Δφ. The potential obeys
  // dφ/dt = kappa N + d_v Δφ, where N is the attractant.
  const int phi = species();
  const auto follower = static_cast<int>(taxis_->follower);
  matrix.conservativeResizeLike(MatrixXd::Zero(phi + 1, phi + 1));
  matrix(follower, phi) = k * k * state[follower];
  matrix(phi, static_cast<int>(taxis_->attractant)) = parameters_.at(model::taxis::sensitivity);
  matrix(phi, phi) = -k * k * parameters_.at(model::taxis::diffusivity);
  return matrix;
}

}  // namespace skerry::analysis
