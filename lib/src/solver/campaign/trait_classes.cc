// With the shape k = 1 / variation² and z = exp(y), the survival under a summed hazard H is
//
//   E exp(-z H) = (1 + H / k)^-k ∝ ∫ exp(k y - (k + H) exp(y)) dy.
//
// The trapezium rule in y converges exponentially. A change of H only shifts the integrand, so the
// relative error is the same for every H, and the last few survivors are as accurate as the first
// thousand. Gauss's rule does not have this property.
#include "solver/campaign/trait_classes.h"

#include <algorithm>
#include <numbers>

namespace skerry::solver {
namespace {

constexpr double allowed_survival_error = 3e-4;
/// The classes in each tail are pooled while they hold less than this share together.
constexpr double least_class_share = 1e-7;
/// So are those that only a summed hazard of thousands could tell apart.
constexpr double least_catchability = 1e-4;
/// A lower variation changes no survival above 1e-12 by more than the allowed error.
constexpr double least_variation = 1e-3;

/// The rule's relative error for the spacing 2π / w is 2 |Γ(k + i w)| / Γ(k), which is the square
/// root of 4 / ∏ (1 + w² / (k + n)²) over n = 0, 1, ...
double trapezium_error(double shape, double w) {
  constexpr int terms = 20;
  double logarithm = 0;
  for (int n = 0; n < terms; ++n) logarithm += std::log1p(std::pow(w / (shape + n), 2));
  const double x = shape + terms - 0.5;  // the remaining terms, as an integral from here
  logarithm += 2 * w * std::atan(w / x) - x * std::log1p(w * w / (x * x));
  return 2 * std::exp(-logarithm / 2);
}

void pool(TraitClass from, TraitClass& into) {
  const double share = from.share + into.share;
  if (share > 0)
    into = {std::lerp(into.catchability, from.catchability, from.share / share), share};
}

std::vector<TraitClass> gamma_classes(double variation) {
  if (variation < least_variation) return {{1, 1}};
  const double shape = 1 / (variation * variation);
  double w = 1;
  // The catch, E z exp(-z H), has the shape k + 1 and a larger error than the survival.
  while (trapezium_error(shape + 1, w) > allowed_survival_error) w *= 1.02;
  const double spacing = 2 * std::numbers::pi / w;
  const auto class_at = [&](int k) {
    const double y = k * spacing;
    return TraitClass{std::exp(y), std::exp(shape * (y - std::expm1(y)))};
  };
  int lowest = 0;
  while (class_at(lowest).share > 1e-14) --lowest;
  std::vector<TraitClass> all;
  for (int k = lowest; k <= 0 || class_at(k).share > 1e-14; ++k) all.push_back(class_at(k));
  double total = 0;
  for (const TraitClass& one : all) total += one.share;
  for (TraitClass& one : all) one.share /= total;
  while (all[0].share < least_class_share || all[1].catchability < least_catchability) {
    pool(all[0], all[1]);
    all.erase(all.begin());
  }
  // The most catchable animals are soon gone, so a coarser pool of them does no harm.
  for (; all.back().share < allowed_survival_error; all.pop_back()) pool(all.back(), all.end()[-2]);
  return all;
}

}  // namespace

std::vector<TraitClass> classes_of(const scenario::Method& method) {
  std::vector<TraitClass> classes = gamma_classes(method.variation);
  for (TraitClass& one : classes) one.share *= 1 - method.never;
  if (method.never > 0 || method.become_shy > 0) classes.push_back({0, method.never});
  return classes;
}

}  // namespace skerry::solver
