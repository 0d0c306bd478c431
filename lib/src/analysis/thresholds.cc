#include "analysis/thresholds.h"

#include "analysis/equilibria.h"
#include "analysis/stability.h"

#include <Eigen/LU>
#include <boost/math/tools/toms748_solve.hpp>

namespace skerry::analysis {
namespace {

/// A test function, which changes sign at a bifurcation, and a function that classifies its root.
struct Test {
  double (*value)(const LocalModel&, const VectorXd&);
  bool (*describe)(const LocalModel&, Threshold&);  ///< false if the root is not of this kind
};

double relative_product(const Eigenvalues& factors, const Eigenvalues& values) {
  double scale = 1e-300;
  for (const auto value : values) scale = std::max(scale, std::abs(value));
  // Each factor is bounded, so that many of them neither overflow nor drown the one near zero.
  std::complex<double> product = 1;
  for (const auto factor : factors) product *= factor / (std::abs(factor) + 1e-3 * scale);
  return product.real();
}

double determinant_test(const LocalModel& model, const VectorXd& state) {
  const Eigenvalues values = stability(model, state).values;
  return values.size() == 1 ? values.front().real() : relative_product(values, values);
}

/// The product of the sums of pairs of eigenvalues vanishes when a pair is ±iω, or ±a.
double pair_test(const LocalModel& model, const VectorXd& state) {
  const Eigenvalues values = stability(model, state).values;
  Eigenvalues sums;
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) sums.push_back(values[i] + values[j]);
  }
  return relative_product(sums, values);
}

double wave_test(const LocalModel& model, const VectorXd& state) {
  const auto peak = dispersion(model, state).peak;
  return peak ? peak->growth.real() : -1;
}

bool describe_transcritical(const LocalModel& /*model*/, Threshold& threshold) {
  threshold.kind = "transcritical";
  return true;
}

bool describe_hopf(const LocalModel& model, Threshold& threshold) {
  threshold.kind = "hopf";
  for (const auto value : stability(model, threshold.state).values) {
    if (value.imag() > 1e6 * std::abs(value.real())) threshold.frequency = value.imag();
  }
  return threshold.frequency > 0;
}

bool describe_wave(const LocalModel& model, Threshold& threshold) {
  const auto peak = dispersion(model, threshold.state).peak;
  if (!peak) return false;
  threshold.kind = model.has_taxis() ? "taxis" : "turing";
  threshold.wavenumber = peak->wavenumber;
  threshold.frequency = std::abs(peak->growth.imag());
  return true;
}

/// A measure of instability, which shows on which side of a threshold the instability lies: the
/// number of unstable eigenvalues or, for wave_test, the peak growth rate.
double instability(const Test& test, const LocalModel& model, const VectorXd& state) {
  if (test.value == wave_test) return wave_test(model, state);
  // An eigenvalue on the imaginary axis counts as a half.
  const Eigenvalues values = stability(model, state).values;
  double noise = 1e-14;
  for (const auto value : values) noise = std::max(noise, 1e-12 * std::abs(value));
  double count = 0;
  for (const auto value : values)
    count += value.real() > noise ? 1 : value.real() < -noise ? 0 : 0.5;
  return count;
}

struct Sample {
  double value;
  const LocalModel& model;
  VectorXd state;
};

std::optional<Threshold> locate(const Test& test, const std::function<LocalModel(double)>& model_at,
                                const Sample& low, const Sample& high) {
  const double at_low = test.value(low.model, low.state);
  const double at_high = test.value(high.model, high.state);
  // A test that is zero all along, as at a centre, changes sign by round-off alone.
  if (at_low * at_high > 0 || std::abs(at_low) + std::abs(at_high) < 1e-9) return std::nullopt;
  Threshold threshold{
      "", 0, low.state,
      instability(test, high.model, high.state) > instability(test, low.model, low.state)};
  const auto along = [&](double value) {
    const LocalModel model = model_at(value);
    threshold.state = equilibrium_near(model, threshold.state).value_or(threshold.state);
    return test.value(model, threshold.state);
  };
  std::uintmax_t iterations = 100;
  const auto bracket =
      boost::math::tools::toms748_solve(along, low.value, high.value, at_low, at_high,
                                        boost::math::tools::eps_tolerance<double>(44), iterations);
  threshold.value = (bracket.first + bracket.second) / 2;
  const bool is_root = std::abs(along(threshold.value)) <
                       1e-6 * std::max(std::abs(at_low), std::abs(at_high));  // not a discontinuity
  return is_root && test.describe(model_at(threshold.value), threshold) ? std::optional(threshold)
                                                                        : std::nullopt;
}

/// Continues an equilibrium from `start` towards the parameter value `goal`, halving the step when
/// it fails. Returns the fold at which the branch ends on the way, if there is one.
std::optional<Threshold> fold_between(const std::function<LocalModel(double)>& model_at,
                                      const Sample& start, double goal, const LocalModel& at_goal) {
  if (start.model.is_singular(start.state)) return std::nullopt;
  // The Jacobian's determinant has opposite signs on the two branches that meet at a fold.
  const auto determinant = [](const LocalModel& model, const VectorXd& state) {
    Indices present;
    for (const int s : model.viable()) {
      if (state[s] > 0) present.push_back(s);
    }
    return MatrixXd(model.jacobian(state)(present, present)).determinant();
  };
  const double first = determinant(start.model, start.state);
  const auto onward = [&](const LocalModel& model, const VectorXd& state) {
    const auto next = equilibrium_near(model, state);
    const bool is_same_branch = next &&
                                ((*next - state).array().abs() <= 0.2 * state.array()).all() &&
                                determinant(model, *next) / first > 1e-5;
    return is_same_branch ? next : std::nullopt;
  };
  if (onward(at_goal, start.state)) return std::nullopt;

  const double span = goal - start.value;
  double value = start.value;
  VectorXd state = start.state;
  for (double step = span / 2; std::abs(step) > 1e-11 * std::abs(span);) {
    const bool arrives = std::abs(step) >= std::abs(goal - value);
    const double trial = arrives ? goal : value + step;
    const auto next = trial != value ? onward(model_at(trial), state) : std::nullopt;
    if (!next) {
      step /= 2;
      continue;
    }
    // A branch may also end where a density reaches 0 or infinity.
    const auto ratios = (next->array() + 1e-300) / (start.state.array() + 1e-300);
    if (arrives || ratios.minCoeff() < 1e-3 || ratios.maxCoeff() > 1e3) return std::nullopt;
    value = trial;
    state = *next;
    step *= 1.25;
  }
  // If no step succeeded, the start is either a root that differs from 0 only by round-off, or the
  // fold itself, which is found from the next value.
  if (value == start.value) return std::nullopt;
  // A branch can also end at a kink or a jump in the rates, where the determinant stays away from
  // 0. Near a fold, the determinant falls as the square root of the distance.
  const double nearness = std::sqrt(1e-11 * std::abs(span / (value - start.value)));
  if (std::abs(determinant(model_at(value), state)) >
      std::max(0.03, 1e3 * nearness) * std::abs(first))
    return std::nullopt;
  // If the determinant falls linearly, the branch continues, as when a rate passes through 0.
  const LocalModel before = model_at(std::lerp(value, start.value, 1e-4));
  const auto nearby = equilibrium_near(before, state + 1e-2 * (start.state - state));
  if (nearby && std::abs(determinant(before, *nearby)) < 3e-4 * std::abs(first))
    return std::nullopt;
  return Threshold{"fold", value, state, span > 0};
}

}  // namespace

std::vector<Threshold> find_thresholds(const std::function<LocalModel(double)>& model_at,
                                       const std::vector<double>& values) {
  constexpr std::array<Test, 3> tests = {{{determinant_test, describe_transcritical},
                                          {pair_test, describe_hopf},
                                          {wave_test, describe_wave}}};
  std::vector<Threshold> found;
  const auto add = [&](const Threshold& threshold) {
    // Skip duplicates. A root that lies on a sample is found from both sides, and a fold is found
    // from both of its branches, with less precision.
    const bool is_fold = threshold.kind == "fold";
    const auto is_same = [&](const Threshold& other) {
      return (other.kind == threshold.kind || (is_fold && other.kind == "transcritical")) &&
             std::abs(other.value - threshold.value) <
                 (is_fold ? 1e-7 : 1e-9) * (values.back() - values.front()) &&
             other.state.isApprox(threshold.state, is_fold ? 1e-2 : 1e-6);
    };
    if (std::ranges::none_of(found, is_same)) found.push_back(threshold);
  };
  std::vector<Threshold> folds;
  const auto note_fold = [&](const Sample& start, double goal, const LocalModel& at_goal) {
    if (const auto fold = fold_between(model_at, start, goal, at_goal)) folds.push_back(*fold);
  };
  LocalModel before = model_at(values.front());
  std::vector<VectorXd> states = find_equilibria(before);
  for (std::size_t n = 1; n < values.size(); ++n) {
    const LocalModel after = model_at(values[n]);
    for (const VectorXd& state : states) {
      const auto next = equilibrium_near(after, state);
      if (!next || before.is_singular(state) || after.is_singular(*next)) continue;
      for (const Test& test : tests) {
        if (const auto threshold =
                locate(test, model_at, {values[n - 1], before, state}, {values[n], after, *next}))
          add(*threshold);
      }
    }
    for (const VectorXd& state : states)
      note_fold({values[n - 1], before, state}, values[n], after);
    states = find_equilibria(after, states);
    for (const VectorXd& state : states)
      note_fold({values[n], after, state}, values[n - 1], before);
    before = after;
  }
  // Add the folds last, so as to drop those that are really transcritical points, where the
  // determinant changes sign too.
  std::ranges::for_each(folds, add);
  std::ranges::stable_sort(found, {}, &Threshold::value);
  return found;
}

}  // namespace skerry::analysis
