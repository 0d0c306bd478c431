// Figures that follow a power law exactly have known errors.
#include "accuracy/extrapolation.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace skerry::accuracy {
namespace {

/// The estimated error of the first run, among runs with these cells and steps.
FigureError error_from(const std::vector<std::pair<double, double>>& runs,
                       const std::function<double(double, double)>& value) {
  std::vector<Trial> trials;
  trials.reserve(runs.size());
  for (const auto& [cell, step] : runs)
    trials.push_back({cell, step, {{"final_total", "u", "all", value(cell, step), 100}}});
  return errors_of(trials, 0, 2).front();
}

TEST(Extrapolation, CoversTheErrorAtAnyOrderAndIsUnderTwiceIt) {
  for (const double order : {1.0, 1.5, 2.0, 2.5}) {
    const FigureError found =
        error_from({{1, 1}, {2, 1}, {4, 1}},
                   [&](double cell, double /*step*/) { return 100 + 0.1 * std::pow(cell, order); });
    EXPECT_GE(found.error, 0.1) << order;
    EXPECT_LT(found.error, 0.2) << order;
  }
}

TEST(Extrapolation, TellsTheCellsPartFromTheSteps) {
  const FigureError found = error_from({{1, 1}, {2, 2}, {2, 4}}, [](double cell, double step) {
    return 100 + 0.1 * cell * cell + 0.01 * step * step;
  });
  EXPECT_NEAR(found.by_cell / found.by_step, 10, 1);  // each includes its own uncertainty
  EXPECT_GE(found.error, 0.11);
}

TEST(Extrapolation, IsNotMisledByTwoRunsThatAgreeByAccident) {
  // The terms of second and fourth order give the cells 1 and 2 the same error, 0.08.
  const FigureError found = error_from({{1, 1}, {2, 1}, {4, 1}}, [](double cell, double /*step*/) {
    return 100 + 0.1 * std::pow(cell, 2) - 0.02 * std::pow(cell, 4);
  });
  EXPECT_GT(found.error, 0.02);
}

}  // namespace
}  // namespace skerry::accuracy
