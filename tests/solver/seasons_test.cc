// No step passes over a season, a pulse or a window.
#include "solver/stepping/schedule.h"

#include <fmt/format.h>

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using std::numbers::pi;

const Lines malthus = {"Domain/Shape=interval", "Domain/Cell size=0.5", "Model/Name=malthus",
                       "Parameters/d_p=1",      "Initial/P=1",          "Time/End=200",
                       "Output/Every=200"};

TEST(Seasons, GrowthIsTheIntegralOfTheRateHoweverItIsWritten) {
  const std::vector<std::pair<std::string, double>> integrals = {
      {"0.1*(cos(2*pi*t) > 0.5)", 20.0 / 3},
      {"sin(pi*t)^2 < 1e-4", 400 * std::asin(0.01) / pi},
      {"0.1*exp(-100*cos(pi*t)^2)", 20 * std::exp(-50) * std::cyl_bessel_i(0, 50)},
      {"1e3*exp(-((t - 77.7)/1e-3)^2)", std::sqrt(pi)},
      {"1e-3/(1e-6 + (t - 131.3)^2)", pi},
      {"300*max(0, 1 - ((t - 5.5)/0.01)^2)", 4},
      {"100*(abs(t - 60.123) < 0.005)", 1},
      {"(t - 100)^2 < 0.01 ? 5 : 0", 1},
      {"0.01*(mod(t^2, 400) < 4)*t", 2},
      {"50*(tanh(1e4*(t - 33)) - tanh(1e4*(t - 33.01)))", 1},
      {"0.1*exp(-1e3*(t - floor(t) - 0.3)^2)", 20 * std::sqrt(pi / 1e3)},
      {"0.01*max(0, sin(2*pi*t) + abs(sin(2*pi*t)))", 4 / pi},
      {"1/(1 + exp(-200*(t - 4)))/(1 + exp(200*(t - 5)))", 1},
      {"1000*max(0, 1 - abs(t - 3.777)/1e-3)", 1},
      {"0.01*t^0.5*(t < 9)", 0.18}};
  for (const auto& [rate, integral] : integrals) {
    for (const char* mode : {"Time/Step=auto", "Time/Step=2", "Domain/Shape=point"}) {
      const auto state = finished(malthus + Lines{"Parameters/r=" + rate, mode});
      EXPECT_NEAR(std::log(state.total("P")) / integral, 1, 2e-3) << rate << " " << mode;
    }
  }
}

TEST(Seasons, AWindowWhoseDateDiffersByPlaceIsSeenEverywhere) {
  for (const auto& [rate, integral] :
       {std::pair("10*(abs(t - 50 - 30*x) < 0.05)", 1.0),
        std::pair("10*exp(-((t - 50 - 30*x)/0.1)^2)", std::sqrt(pi))}) {
    const auto state = finished(malthus + Lines{std::string("Parameters/r=") + rate,
                                                "Parameters/d_p=0", "Domain/Cell size=0.05"});
    for (const double density : state.density("P"))
      EXPECT_NEAR(std::log(density) / integral, 1, 0.1) << rate;
  }
}

TEST(Seasons, AFixedStepSeesAWindowWhoseDateIsNotMonotone) {
  const auto state = finished(malthus + Lines{"Parameters/r=10*(abs(t - 5 - 3*sin(9*x)) < 0.05)",
                                              "Parameters/d_p=0", "Domain/Cell size=0.01",
                                              "Time/Step=1", "Time/End=10"});
  for (const double density : state.density("P")) EXPECT_NEAR(std::log(density), 1, 0.04);
}

TEST(Seasons, APulseOfMovementIsSeen) {
  const auto state =
      finished(malthus + Lines{"Parameters/r=0", "Domain/Cell size=0.01", "Initial/P=1 + cos(pi*x)",
                               "Parameters/d_p=5*exp(-((t - 77.7)/0.01)^2)"});
  EXPECT_NEAR(state.density("P").front() - 1, std::exp(-pi * pi * 0.05 * std::sqrt(pi)), 1e-3);
}

TEST(Seasons, RefillASpeciesThatHasDecayedBeyondADouble) {
  const auto state = finished(custom_model({"A=0", "J=A*season(0.9, 1) - 1000*J"}) +
                              Lines{"Domain/Shape=point", "Initial/A=1", "Time/End=3"});
  EXPECT_NEAR(state.total("J"), 1e-3, 1e-10);
}

TEST(Schedule, TidyTimesAreThoseThatPrintingWouldGive) {
  std::mt19937 random(1);
  for (int k = 0; k < 100'000; ++k) {
    const double time = k % 2 == 0 ? k * 0.05 : std::pow(10, uniform(random, -10, 16));
    ASSERT_EQ(solver::tidy(time), std::stod(fmt::format("{:.14g}", time)));
  }
}

}  // namespace
}  // namespace skerry::test
