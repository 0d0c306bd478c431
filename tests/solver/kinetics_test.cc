// Transfers, and kinetics that are fast beside the step.
#include <fmt/format.h>

#include <complex>
#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

const Lines one_cell = {"Domain/Shape=interval", "Domain/Cell size=1", "Output/Every=100"};

/// Steps from short to far too long, automatic ones, and a point.
std::vector<Lines> every_mode() {
  std::vector<Lines> modes = {{"Domain/Shape=point"}};
  for (const char* step : {"0.01", "0.1", "0.5", "10", "auto"})
    modes.push_back(one_cell + Lines{std::string("Time/Step=") + step});
  return modes;
}

double all_animals(const Simulation& state) {
  double sum = 0;
  for (const std::string& species : state.species())
    sum += state.total(species) + state.removed(species);
  return sum;
}

TEST(Transfers, AreConservedHoweverTheyAreSpelt) {
  for (const Lines& rates : std::vector<Lines>{
           {"S=10*I - 50*S", "I=50*S - 10*I"},
           {"S=-0.1*S*I", "I=0.1*S*I - 26*I", "R=26*I"},
           {"S=-S*I/10", "I=I*(0.1*S - 26)", "R=13*(I + I)"},
           {"S=-50*min(S/500, 1)", "I=50*(S < 500 ? S/500 : 1)"},
           {"S=-S*I/(S + I)", "I=I - I^2/(S + I)"},
           {"S=-(2 + sin(t))*(2 + cos(3*t))*S/9", "I=(2 + sin(t))*S*(2 + cos(3*t))/9"},
           {"S=0.3*R - 30*season(0.2, 0.3)*min(S, I)", "I=30*season(0.2, 0.3)*min(S, I) - I",
            "R=I - 0.3*R"},
           {"S=30*R - 1e4*S*season(0.3, 0.6)", "I=0", "R=1e4*S*season(0.3, 0.6) - 30*R"},
           {"S=-0.003*I*S", "I=3*S*I/1000"},
           {"S=0.2*(S + I + R) - 0.2*S - 9*S*I/(S + I + R)", "I=9*I*S/(R + I + S) - 3.2*I",
            "R=3*I - 0.2*R"},
           {"S=R - S*(1 - exp(-0.01*I))*(2 + sin(7*t))",
            "I=(2 + sin(7*t))*(S - S*exp(-I/100)) - I^1.2", "R=I^1.2 - R"},
           {"S=-0.01*S*I", "I=0.3*0.01*S*I - I", "R=0.7*0.01*S*I + I"}}) {
    for (const Lines& mode : every_mode()) {
      const auto state = finished(mode + custom_model(rates) +
                                  Lines{"Initial/S=999", "Initial/I=1", "Time/End=10"});
      EXPECT_NEAR(all_animals(state) / 1000, 1, 1e-12) << rates[1] << " " << mode.back();
    }
  }
}

TEST(Transfers, AreConservedWithZonesMovementAndControls) {
  for (const char* step : {"Time/Step=0.02", "Time/Step=1", "Time/Step=auto"}) {
    auto state = simulation(
        custom_model({"S=-b*S*I", "I=b*S*I - 4*I", "R=4*I"}) +
        Lines{"Domain/Shape=rectangle", "Domain/Cell size=0.1", "Parameters/b=0.02*(1 + x)",
              "Zone east/Where=x > 0.5", "Zone east/b=0.3*season(0.1, 0.4)", "Parameters/d_s=0",
              "Parameters/d_i=0.01", "Initial/S=1000", "Initial/I=y < 0.3", "Control/Species=I",
              "Control/Rate=2*y", "Time/End=3", "Output/Every=3", step});
    const double before = all_animals(state);
    state.advance_to(3);
    EXPECT_GT(state.removed("I"), 50);
    EXPECT_NEAR(all_animals(state) / before, 1, 1e-12) << step;
    for (const std::string& species : state.species())
      EXPECT_GE(std::ranges::min(state.density(species)), 0);
  }
}

TEST(Transfers, AreSecondOrder) {
  std::vector<double> errors;
  for (const double step : {0.04, 0.02, 0.01}) {
    const auto state = finished(
        one_cell + custom_model({"S=-S*I", "I=S*I"}) +
        Lines{"Initial/S=0.9", "Initial/I=0.1", "Time/End=3", fmt::format("Time/Step={}", step)});
    errors.push_back(std::abs(state.total("I") - 1 / (1 + 9 * std::exp(-3))));
  }
  expect_order(errors, 2);
}

TEST(Transfers, ThePrintedSchemeIsSaidNotToConserveThem) {
  EXPECT_THAT(
      simulation(one_cell + custom_model({"S=-S", "I=S"}) + Lines{"Time/End=1", "Time/Scheme=lie"})
          .warnings(),
      testing::ElementsAre(HasSubstr("between S and I")));
}

TEST(FastKinetics, SlowGrowthGoesOnUnderAFastExchange) {
  for (const double k : {365.0, 1e5, 1e8}) {
    // The larger root of λ² + (2k - 1) λ - k = 0, and its share of a start from (1, 1).
    const double rate = 2 * k / (2 * k - 1 + std::sqrt(4 * k * k + 1));
    const double ratio = 1 + rate / k;  // S / M
    const double exact = std::pow(1 + ratio, 2) / (1 + ratio * ratio) * std::exp(10 * rate);
    for (const Lines& mode : every_mode()) {
      const auto state = finished(
          mode + custom_model({"M=k*(S - M)", "S=k*(M - S) + S"}) +
          Lines{fmt::format("Parameters/k={}", k), "Initial/M=1", "Initial/S=1", "Time/End=10"});
      EXPECT_NEAR(all_animals(state) / exact, 1, 3e-4) << k << " " << mode.back();
      EXPECT_LT(state.steps(), 5000) << k << " " << mode.back();
    }
  }
}

TEST(FastKinetics, ThetaLogisticGrowthNeverPassesItsCapacity) {
  for (const int theta : {8, 40}) {
    for (const Lines& mode : every_mode()) {
      auto state = simulation(mode + custom_model({fmt::format("P=2*P*(1 - (P/100)^{})", theta)}) +
                              Lines{"Initial/P=1", "Time/End=20"});
      for (const double t : {2.0, 3.0, 20.0}) {
        state.advance_to(t);
        const double exact =
            100 * std::pow(1 + (std::pow(100, theta) - 1) * std::exp(-2 * theta * t), -1.0 / theta);
        EXPECT_NEAR(state.total("P") / exact, 1, 1e-3) << theta << " " << mode.back();
      }
    }
  }
}

TEST(FastKinetics, AFastSpeciesKeepsUpWithTheSeasons) {
  for (const Lines& mode : every_mode()) {
    // 1/P is linear: its periodic solution is 1 + Re(r exp(iωt) / (r + iω)) / 2.
    const auto state = finished(mode + custom_model({"P=200*P*(1 - P*(1 + cos(2*pi*t)/2))"}) +
                                Lines{"Initial/P=1", "Time/End=2.25"});
    const std::complex<double> turn(0, 1);
    EXPECT_NEAR(
        state.total("P") * (1 + (200.0 * turn / (200.0 + 2 * std::numbers::pi * turn)).real() / 2),
        1, 1e-3)
        << mode.back();
  }
}

TEST(FastKinetics, ManyCyclesWithinOneStepKeepTheirInvariant) {
  const auto state = finished(one_cell + custom_model({"A=A*(30 - 10*B)", "B=B*(5*A - 20)"}) +
                              Lines{"Initial/A=6", "Initial/B=1.5", "Time/End=4", "Time/Step=2"});
  const auto invariant = [](double a, double b) {
    return 5 * a - 20 * std::log(a) + 10 * b - 30 * std::log(b);
  };
  EXPECT_NEAR(invariant(state.total("A"), state.total("B")), invariant(6, 1.5), 0.02);
}

TEST(FastKinetics, ADeepTroughWithinOneStepIsFollowed) {
  const auto state = finished(one_cell + custom_model({"P=-80*P*(1 - t)"}) +
                              Lines{"Initial/P=1", "Time/End=2", "Time/Step=2"});
  EXPECT_NEAR(state.total("P"), 1, 2e-3);
}

TEST(FastKinetics, TheRabbitsOfFigure647SurviveALongStep) {
  const auto rabbits = [](const char* step) {
    return finished(simulation_of("thesis/fig_6_4_7", {"Domain/Cell size=0.025", step}))
        .total("R", "centre");
  };
  // Finite differences on 40 x 40 cells give a mean density of 399.
  EXPECT_NEAR(rabbits("Time/Step=0.2") / 0.09 / 399, 1, 0.15);
  EXPECT_NEAR(rabbits("Time/Step=0.2") / rabbits("Time/Step=0.01"), 1, 0.01);
}

TEST(FastKinetics, ARareParasitoidGrowsThoughItsRateCancelsAsTyped) {
  for (const char* rate :
       {"P=100*(1 - exp(-0.05*P)) - P", "P=100*(1 - (1 + P/40)^-2) - P", "P=5*log(1 + P) - P"}) {
    const auto state = finished(one_cell + custom_model({rate}) +
                                Lines{"Initial/P=1e-30", "Time/End=2", "Time/Step=0.01"});
    EXPECT_NEAR(std::log(state.total("P") / 1e-30), 8, 1e-2) << rate;
  }
}

TEST(FastKinetics, RemovalsAreRightAtALongStep) {
  const auto state =
      finished(one_cell + Lines{"Model/Name=logistic", "Parameters/r=5", "Parameters/K=100",
                                "Parameters/d_p=1", "Initial/P=0.1", "Control/Rate=1", "Time/End=4",
                                "Time/Step=4"});
  EXPECT_NEAR(state.removed("P") / (20 * std::log1p(0.1 / 80 * std::expm1(16))), 1, 1e-10);
}

TEST(FastKinetics, WhatCannotBeFollowedIsWarnedOf) {
  const auto state = finished(one_cell + custom_model({"A=A*(3e4 - 1e4*B)", "B=B*(5e3*A - 2e4)"}) +
                              Lines{"Initial/A=6", "Initial/B=1.5", "Time/End=4", "Time/Step=4"});
  EXPECT_THAT(state.warnings(), testing::Contains(HasSubstr("not accurate")));
}

}  // namespace
}  // namespace skerry::test
