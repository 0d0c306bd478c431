#include <fmt/format.h>

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

const Lines logistic = {"Model/Name=logistic", "Parameters/r=1.5", "Parameters/K=200",
                        "Parameters/d_p=0.1",  "Initial/P=50",     "Time/Step=0.1"};
const Lines square = {"Domain/Shape=rectangle", "Domain/Cell size=0.1"};
const std::vector<Lines> point_and_square = {{"Domain/Shape=point"}, square};

double logistic_after(double start, double r, double capacity, double time) {
  return capacity / (1 + (capacity / start - 1) * std::exp(-r * time));
}

TEST(Control, AHarvestedPopulationSettlesAtKTimesOneLessHOverR) {
  for (const Lines& domain : point_and_square) {
    const auto state = finished(logistic + domain + Lines{"Control/Rate=0.6", "Time/End=60"});
    EXPECT_NEAR(state.total("P"), 200 * (1 - 0.6 / 1.5), 1e-7);
    // h ∫ P dt, for the logistic curve with r = 0.9 and K = 120.
    EXPECT_NEAR(
        state.removed("P") / (0.6 * 120 / 0.9 * std::log(1 + 50.0 / 120 * std::expm1(0.9 * 60))), 1,
        1e-5);
  }
}

TEST(Control, TheBudgetClosesForEveryKindInAZone) {
  const Lines still =
      logistic + square +
      Lines{"Parameters/r=0", "Zone east/Where=x > 0.6", "Initial/P=100*x*y", "Time/End=3"};
  const Lines controls = {"Control a/Rate=2*y*season(0.2, 0.55)",
                          "Control a/Zones=east",
                          "Control b/Quota=3",
                          "Control b/From=0.33",
                          "Control b/To=2.5",
                          "Control c/Fraction=0.3",
                          "Control c/Every=0.7",
                          "Control c/Zones=land",
                          "Control d/Rate=0.1"};
  for (const char* time : {"Time/Scheme=strang", "Time/Scheme=lie", "Time/Step=auto"}) {
    const auto state = finished(still + controls + Lines{time});
    EXPECT_GT(state.removed("P"), 15);
    EXPECT_NEAR((state.total("P") + state.removed("P")) / simulation(still).total("P"), 1, 1e-8)
        << time;
  }
}

TEST(Control, RemovalsFromAGrowingPopulationAreExact) {
  for (const Lines& domain : point_and_square) {
    const auto state =
        finished(domain + Lines{"Model/Name=malthus", "Parameters/r=1", "Parameters/d_p=1",
                                "Initial/P=10", "Control/Rate=0.4", "Time/End=3", "Time/Step=0.5"});
    EXPECT_NEAR(state.removed("P") / (0.4 * 10 * std::expm1(0.6 * 3) / 0.6), 1, 1e-8);
  }
}

TEST(Control, AQuotaTakesNoMoreThanThereIsAndAFractionFallsOnItsDates) {
  for (const Lines& domain : point_and_square) {
    auto quota =
        simulation(logistic + domain +
                   Lines{"Parameters/r=0", "Control/Quota=20", "Control/From=1", "Time/End=5"});
    quota.advance_to(2);
    EXPECT_NEAR(quota.total("P"), 30, 1e-7);
    quota.advance_to(5);
    EXPECT_EQ(quota.total("P"), 0);
    EXPECT_NEAR(quota.removed("P"), 50, 1e-7);
    const auto thrice = finished(logistic + domain +
                                 Lines{"Parameters/r=0", "Control/Fraction=0.5", "Control/From=1",
                                       "Control/To=4", "Control/Every=1", "Time/End=5"});
    EXPECT_NEAR(thrice.total("P"), 50.0 / 8, 1e-10);
  }
}

TEST(Season, ABreedingWindowGivesTheExactPeriodicSolution) {
  // A year is 0.23 of deaths, 0.37 of logistic growth, and 0.4 of deaths: linear in 1 / P.
  const double decay = std::exp(-4 * 0.37);
  const double year_start = 200 * (1 - decay * std::exp(0.63)) / ((1 - decay) * std::exp(0.4));
  for (const Lines& domain : point_and_square) {
    auto state =
        simulation(logistic + domain +
                   Lines{"Parameters/r=4*season(0.23, 0.6)", "Control/Rate=1 - season(0.23, 0.6)",
                         "Time/Step=0.25", "Time/End=41"});
    state.advance_to(40);
    EXPECT_NEAR(state.total("P") / year_start, 1, 1e-8);
    state.advance_to(40.6);
    EXPECT_NEAR(state.total("P") / logistic_after(year_start * std::exp(-0.23), 4, 200, 0.37), 1,
                1e-8);
  }
}

TEST(Habitat, ARetreatingBarrierOpensOnItsDate) {
  auto state = simulation(logistic + square +
                          Lines{"Parameters/K=abs(x - 0.5) < 0.25 - 0.02*t ? 0 : 200",
                                "Initial/P=x < 0.2", "Zone far/Where=x > 0.8", "Time/End=30"});
  state.advance_to(12.4);
  EXPECT_EQ(state.total("P", "far"), 0);
  state.advance_to(30);
  EXPECT_NEAR(state.total("P"), 200, 0.01);
}

TEST(Threshold, ABillionthOfAnAnimalFoundsNothing) {
  for (const Lines& domain : point_and_square) {
    for (const char* step : {"Time/Step=0.01", "Time/Step=5"}) {
      const Lines trace = logistic + domain + Lines{"Initial/P=1e-9", "Time/End=50", step};
      EXPECT_GT(finished(trace).total("P"), 199);
      EXPECT_LE(finished(trace + Lines{"Thresholds/P=1e-3"}).total("P"), 1.000001e-9);
    }
  }
}

TEST(Threshold, AFrontsSpeedDoesNotDependOnTheStep) {
  const auto covered = [](const char* step, const char* threshold) {
    return finished(logistic + Lines{"Domain/Shape=interval", "Domain/Extent=40",
                                     "Domain/Cell size=0.05", "Initial/P=x < 1 ? 200 : 0",
                                     "Time/End=30", step, threshold})
        .total("P");
  };
  const double fine = covered("Time/Step=0.002", "Thresholds/P=1");
  EXPECT_NEAR(covered("Time/Step=0.02", "Thresholds/P=1") / fine, 1, 0.002);
  EXPECT_LT(fine, 0.95 * covered("Time/Step=0.02", "Thresholds/P=0"));
}

TEST(Threshold, CustomStagesStopBreedingAsBuiltInOnesDo) {
  const Lines common = {"Initial/J=1e-6",    "Initial/A=1e-6", "Thresholds/J=0.01",
                        "Thresholds/A=0.01", "Time/End=20",    "Time/Step=0.01"};
  // With no births, J = J₀ exp(-1.3 t), and A gains J and loses 0.2 A.
  const double adults = 1e-6 * (std::exp(-4) + (std::exp(-4) - std::exp(-26)) / 1.1);
  for (const Lines& domain : point_and_square) {
    for (const char* young : {"J=2*A - (1.3 + 0.01*(A + J))*J", "J=A*(2 - 0.1*(A + J)) - J - 0.3*J",
                              "J=8*season(0.2, 0.45)*A/(1 + A) - 1.3*J"}) {
      const auto state = finished(domain + common + custom_model({young, "A=J - 0.2*A"}));
      EXPECT_NEAR(state.total("A") / adults, 1, 1e-4) << young;
    }
  }
}

TEST(Threshold, TooFewCarriersInfectNoOneAndNoAnimalIsLost) {
  for (const Lines& domain : point_and_square) {
    for (const Lines& rates : {Lines{"S=-5*S*I", "E=5*S*I - E", "I=E - I", "R=I"},
                               Lines{"S=-5*S*I", "I=I*(5*S - 1)", "R=I"},
                               Lines{"S=-S*(1 - exp(-5*I))", "I=S*(1 - exp(-5*I)) - I", "R=I"}}) {
      const Lines outbreak = domain + custom_model(rates) +
                             Lines{"Initial/S=1", "Initial/I=1e-3", "Time/End=30", "Time/Step=0.5"};
      EXPECT_GT(finished(outbreak).total("R"), 0.9);
      const auto state = finished(outbreak + Lines{"Thresholds/I=0.01"});
      EXPECT_NEAR(state.total("S"), 1, 1e-11) << rates[1];
      EXPECT_NEAR(state.total("R"), 1e-3, 1e-11) << rates[1];
    }
  }
}

TEST(Threshold, TwoCompartmentsDoNotGrowTogetherBelowIt) {
  for (const Lines& domain : point_and_square) {
    const auto state =
        finished(domain + custom_model({"M=365*(S - M)", "S=365*(M - S) + S*(1 - S/1000)"}) +
                 Lines{"Initial/M=1e-6", "Thresholds/S=1e-3", "Time/End=20", "Time/Step=0.1"});
    EXPECT_NEAR((state.total("M") + state.total("S")) / 1e-6, 1, 1e-6);
  }
}

std::string fence_line(const char* points) {
  return "Fence/Line=" + write_file("fence.csv", std::string("x,y\n") + points).string();
}

TEST(Fence, ATightOnePassesNothingEitherWayAtAnyStep) {
  for (const char* step : {"Time/Step=0.01", "Time/Step=100"}) {
    for (const Lines& fence :
         {Lines{"Fence/Zone=east"}, Lines{fence_line("0.52,-1\n0.49,0.4\n0.51,0.97\n")}}) {
      for (const auto& [start, other_side] : {std::pair("Initial/P=x < 0.3", "far_east"),
                                              std::pair("Initial/P=x > 0.7", "far_west")}) {
        const Lines zones = {"Zone far_west/Where=x < 0.3", "Zone east/Where=x > 0.5 && x < 0.6",
                             "Zone far_east/Where=x > 0.7"};
        const auto state = finished(logistic + square + zones + fence +
                                    Lines{start, step, "Time/End=100", "Output/Every=100"});
        EXPECT_EQ(state.total("P", other_side), 0) << fence[0];
        EXPECT_GT(state.total("P"), 70);
      }
    }
  }
}

TEST(Fence, StandsOnlyInItsPeriodAndForItsSpecies) {
  const Lines pair = square + Lines{"Model/Name=custom",       "Model/Species=u, v",
                                    "Model/Rates/u=0",         "Model/Rates/v=0",
                                    "Parameters/d_u=0.1",      "Parameters/d_v=0.1",
                                    "Initial/u=1 + cos(pi*x)", "Initial/v=u",
                                    "Zone east/Where=x > 0.5", "Time/End=3",
                                    "Time/Step=0.0025"};
  auto open = simulation(pair);
  auto fenced =
      simulation(pair + Lines{"Fence/Zone=east", "Fence/Species=u", "Fence/From=1", "Fence/To=2"});
  for (Simulation* state : {&open, &fenced}) state->advance_to(1);
  const double at_closing = fenced.total("u", "east");
  EXPECT_NEAR(at_closing / open.total("u", "east"), 1, 1e-4);
  for (Simulation* state : {&open, &fenced}) state->advance_to(2);
  EXPECT_NEAR(fenced.total("u", "east"), at_closing, 1e-12);
  EXPECT_NEAR(fenced.total("v", "east") / open.total("v", "east"), 1, 1e-4);
  fenced.advance_to(3);
  EXPECT_GT(fenced.total("u", "east"), 1.1 * at_closing);
}

TEST(Fence, ALeakyOnePassesPermeabilityTimesLengthTimesTheJump) {
  // Each side is well mixed, so the difference decays at p L (1/A + 1/A), with A = 1/2.
  const Lines mixed =
      logistic +
      Lines{"Domain/Shape=rectangle", "Domain/Cell size=0.02",   "Parameters/r=0",
            "Parameters/d_p=1000",    "Zone west/Where=x < 0.2", "Zone east/Where=x > 0.8",
            "Initial/P=x < 0.2",      "Fence/Permeability=0.1",  "Time/End=2",
            "Time/Step=0.02"};
  auto state = simulation(mixed + Lines{fence_line("0.26,-0.1\n0.74,1.1\n")});
  const auto jump = [&](double time) {
    state.advance_to(time);
    return state.total("P", "west") - state.total("P", "east");
  };
  const double earlier = jump(1);
  EXPECT_NEAR(std::log(earlier / jump(2)) / (0.1 * std::hypot(1, 0.4) * 4), 1, 0.02);
}

TEST(Fence, ALeakyOneRoundAFormulaHasTheLengthOfTheTrueOutline) {
  using std::numbers::sqrt2;
  const Lines line = {"Fence/Zone=", fence_line("-1,2\n2,-1\n")};
  for (const auto& [where, length, other] : std::vector<std::tuple<std::string, double, Lines>>{
           {"(x - 0.5)^2 + (y - 0.5)^2 < 0.09", 0.6 * std::numbers::pi, {}},
           {"x + y < 1", sqrt2, {}},
           {"x + y < 1", sqrt2, line},
           {"x + y < 0.77", 0.77 * sqrt2, {}},
           {"x < 0.7 - 0.4*y", std::hypot(1, 0.4), {}},
           {"max(abs(x - 0.5), abs(y - 0.5)) < 0.2", 1.6, {}}}) {
    for (const char* cell : {"Domain/Cell size=0.05", "Domain/Cell size=0.02"}) {
      auto state =
          simulation(Lines{"Domain/Shape=rectangle", cell, "Model/Name=malthus", "Parameters/r=0",
                           "Parameters/d_p=1000", "Parameters/start=0", "Zone a/Where=" + where,
                           "Zone a/start=1", "Initial/P=start", "Fence/Zone=a",
                           "Fence/Permeability=0.1", "Time/End=2", "Time/Step=0.02"} +
                     other);
      const double area = state.total("P", "a");
      const auto jump = [&](double time) {
        state.advance_to(time);
        const auto [low, high] = std::ranges::minmax(state.density("P"));
        return high - low;
      };
      const double earlier = jump(1);
      EXPECT_NEAR(std::log(earlier / jump(2)) / (0.1 * length / (area * (1 - area))), 1, 0.01)
          << where << cell;
    }
  }
}

TEST(Fence, ALooseEndIsReported) {
  Notes notes;
  simulation(logistic + square + Lines{fence_line("0.52,-1\n0.52,0.5\n"), "Time/End=1"},
             notes.notify);
  EXPECT_THAT(notes.text, HasSubstr("ends on land at x = 0.52, y = 0.5"));
}

}  // namespace
}  // namespace skerry::test
