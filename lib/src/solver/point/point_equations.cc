#include "solver/point/point_equations.h"

#include "formula/derivative.h"

namespace skerry::solver {
namespace {

bool takes_quota(const scenario::Control& control, double t) {
  return control.kind == scenario::Control::Kind::quota && control.period.contains(t);
}

}  // namespace

PointEquations::PointEquations(const DiscreteProblem& problem, const MapVariables& map_variables)
    : alive(problem.system.species()),
      sources(alive.size()),
      config_(problem.config),
      densities_(problem.system.densities) {
  const ZoneSystem& zone = problem.system.zones.front();
  for (std::size_t s = 0; s < densities_.size(); ++s) {
    const auto [source, growth, crowding] = zone.kinetics[s];
    outputs_.push_back(source / densities_[s] + growth - crowding * densities_[s]);
  }
  for (const model::Kinetics& kinetics : zone.kinetics) outputs_.push_back(kinetics.source);
  outputs_.insert(outputs_.end(), zone.control_rates.begin(), zone.control_rates.end());
  for (Expression& output : outputs_) output = at_point(output, {}, map_variables);
  program_ = formula::Program(outputs_, densities_);
}

template <class Real>
void PointEquations::set_densities(const Vector& y, std::vector<Real>& x) const {
  x.resize(alive.size());
  for (std::size_t s = 0; s < x.size(); ++s)
    x[s] = alive[s] ? std::exp(static_cast<Real>(y[s])) : 0;
}

template <class Real>
void PointEquations::evaluate(const Vector& y, Vector& slope, double t, std::vector<Real>& x,
                              std::vector<Real>& results) {
  const std::size_t species = alive.size();
  set_densities(y, x);
  program_.run_point<Real>(x, {}, results);
  for (std::size_t s = 0; s < species; ++s) {
    slope[s] = alive[s] ? static_cast<double>(results[s]) : 0;
    sources[s] = static_cast<double>(results[species + s]);
  }
  for (std::size_t c = 0; c < config_.controls.size(); ++c) {
    const scenario::Control& control = config_.controls[c];
    slope[species + c] = static_cast<double>(results[2 * species + c] * x[control.species]);
    if (!takes_quota(control, t)) continue;
    if (alive[control.species]) {
      slope[species + c] = control.amount;
      slope[control.species] -= static_cast<double>(control.amount / x[control.species]);
    } else {  // the quota takes the newborn of an absent species
      slope[species + c] = std::min(control.amount, sources[control.species]);
      sources[control.species] -= slope[species + c];
    }
  }
}

void PointEquations::derivative(const Vector& y, Vector& slope, double t) {
  t = std::clamp(t, window.first, window.second);
  program_.set_time(t);
  bool tiny = false;
  for (std::size_t s = 0; s < alive.size(); ++s) tiny = tiny || (alive[s] && y[s] < -200);
  if (tiny) return evaluate(y, slope, t, long_x_, long_results_);
  evaluate(y, slope, t, x_, results_);
}

std::vector<PointEquations::Vector> PointEquations::partials(const Vector& y, double t) {
  const std::size_t species = alive.size();
  if (!partials_) {
    std::vector<Expression> list;  // [equation][log density, then time]
    for (std::size_t k = 0; k < y.size(); ++k) {
      const Expression slope =
          k < species ? outputs_[k]
                      : outputs_[species + k] * densities_[config_.controls[k - species].species];
      for (const Expression x : densities_) list.push_back(x * formula::derivative(slope, x));
      list.push_back(formula::derivative(slope, slope.graph->variable("t", formula::on_time)));
    }
    partials_.emplace(list, densities_);
  }
  t = std::clamp(t, window.first, window.second);
  partials_->set_time(t);
  set_densities(y, long_x_);
  partials_->run_point<long double>(long_x_, {}, long_results_);
  std::vector<Vector> rows(y.size(), Vector(y.size() + 1));
  for (std::size_t k = 0; k < y.size(); ++k) {
    for (std::size_t s = 0; s <= species && (k >= species || alive[k]); ++s) {
      const auto value = static_cast<double>(long_results_[k * (species + 1) + s]);
      rows[k][s < species ? s : y.size()] = std::isfinite(value) ? value : 0;
    }
  }
  for (const scenario::Control& control : config_.controls) {
    const std::size_t s = control.species;
    if (takes_quota(control, t) && alive[s])
      rows[s][s] += static_cast<double>(control.amount / long_x_[s]);
  }
  return rows;
}

}  // namespace skerry::solver
