#include <fmt/format.h>

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using std::numbers::pi;

const Lines heat = {"Model/Name=malthus", "Parameters/r=0", "Parameters/d_p=1", "Output/Every=1"};

std::string cell(int n) { return fmt::format("Domain/Cell size={}", 1.0 / n); }

double cosine_error(const Lines& domain) {
  const auto state =
      finished(heat + domain +
               Lines{"Initial/P=1 + cos(pi*x)*cos(2*pi*y)", "Time/End=0.02", "Time/Step=2e-4"});
  return l2_error(state, "P", [](double x, double y) {
    return 1 + std::exp(-5 * pi * pi * 0.02) * std::cos(pi * x) * std::cos(2 * pi * y);
  });
}

/// With d = 1 on the left and 4 on the right, the mode
/// cos(kx) | A cos(k(1 - x)/2) has a continuous value and flux at 1/2 if tan(k/2) = -2 tan(k/4),
/// that is tan²(k/4) = 2; so it has a kink there.
double jump_error(const Lines& domain) {
  const double k = 4 * std::atan(std::sqrt(2.0));
  const double a = std::cos(k / 2) / std::cos(k / 4);
  const auto state = finished(
      heat + domain +
      Lines{"Zone right/d_p=4",
            fmt::format("Initial/P=2 + (x < 0.5 ? cos({0}*x) : {1}*cos({0}*(1 - x)/2))", k, a),
            "Time/End=0.05", "Time/Step=1e-4"});
  return l2_error(state, "P", [&](double x, double) {
    return 2 +
           std::exp(-k * k * 0.05) * (x < 0.5 ? std::cos(k * x) : a * std::cos(k * (1 - x) / 2));
  });
}

TEST(Convergence, SecondOrderInSpace) {
  std::vector<double> errors;
  for (const int n : {16, 32, 64})
    errors.push_back(cosine_error({"Domain/Shape=rectangle", cell(n)}));
  expect_order(errors, 2);
}

TEST(Convergence, SecondOrderInSpaceAcrossAJumpInDiffusivity) {
  for (const char* shape : {"Domain/Shape=rectangle", "Domain/Shape=interval"}) {
    std::vector<double> errors;
    for (const int n : {16, 32, 64})
      errors.push_back(jump_error({shape, cell(n), "Zone right/Where=x > 0.5"}));
    expect_order(errors, 2);
  }
}

TEST(Convergence, SecondOrderOnObtuseMeshes) {
  // The meshes are random, so the order is taken over a fourfold refinement.
  for (const auto error : {cosine_error, jump_error}) {
    const double coarse = error({domain_of(distorted_square(16, 1))});
    const double fine = error({domain_of(distorted_square(64, 1))});
    EXPECT_GT(std::log2(coarse / fine) / 2, 1.85);
  }
}

/// Differences between runs at successive steps, which fall as the error does.
std::vector<double> step_differences(const Lines& scenario, const std::string& species,
                                     double step) {
  std::vector<double> differences;
  Simulation coarser = finished(scenario + Lines{fmt::format("Time/Step={}", step)});
  for (const int parts : {2, 4, 8}) {
    Simulation finer = finished(scenario + Lines{fmt::format("Time/Step={}", step / parts)});
    differences.push_back(l2_difference(coarser, finer, species));
    coarser = std::move(finer);
  }
  return differences;
}

const Lines community = {"Domain/Shape=rectangle",
                         cell(12),
                         "Model/Name=birds-rabbits-cats",
                         "Parameters/r_b=1.5 + sin(3*t)",
                         "Parameters/K_b=100 + 50*x",
                         "Parameters/r_r=2",
                         "Parameters/K_r=80",
                         "Parameters/r_c=0.9",
                         "Parameters/mu_b=180",
                         "Parameters/mu_r=150",
                         "Parameters/alpha=1.5",
                         "Parameters/eta=0.003",
                         "Parameters/d_b=0.01",
                         "Parameters/d_r=0.02*(1 + t)",
                         "Parameters/d_c=0.05",
                         "Initial/B=60 + 30*cos(pi*x)",
                         "Initial/R=30 + 20*cos(pi*y)",
                         "Initial/C=0.2 + 0.1*cos(pi*x)*cos(pi*y)",
                         "Time/End=1",
                         "Output/Every=1"};

/// On a fixed mesh, the mass correction adds an error of the order step x cell². Species that are
/// simulated as individuals have none. The travelling wave below refines both with the correction.
TEST(Convergence, StrangIsSecondOrderInTimeAndLieFirst) {
  Lines uncorrected = community + Lines{"Chance/Replicates=1"};
  for (const char* species : {"B", "R", "C"})
    uncorrected = uncorrected + Lines{fmt::format("Chance/Deaths/{}=0", species),
                                      fmt::format("Chance/Home range/{}=0.2", species)};
  for (const char* species : {"B", "R", "C"}) {
    expect_order(step_differences(uncorrected, species, 0.05), 2);
    expect_order(step_differences(community + Lines{"Time/Scheme=lie"}, species, 0.02), 1);
  }
}

TEST(Convergence, StiffDiffusionIsSecondOrderInTime) {
  std::vector<double> errors;
  for (const double step : {0.02, 0.01, 0.005}) {
    const auto state =
        finished(heat + Lines{"Domain/Shape=interval", cell(4000), "Initial/P=1 + cos(pi*x)",
                              "Time/End=0.2", fmt::format("Time/Step={}", step)});
    errors.push_back(l2_error(state, "P", [](double x, double) {
      return 1 + std::exp(-pi * pi * 0.2) * std::cos(pi * x);
    }));
  }
  expect_order(errors, 2);
}

TEST(Convergence, CustomModelsWithSourcesAreSecondOrder) {
  const Lines custom = {"Domain/Shape=interval",
                        cell(16),
                        "Model/Name=custom",
                        "Model/Species=u, v",
                        "Model/Rates/u=0.5 - u + u^2*v",
                        "Model/Rates/v=1.2 - u^2*v - v^1.5",
                        "Parameters/d_u=0.01",
                        "Parameters/d_v=0.05",
                        "Initial/u=1 + 0.5*cos(pi*x)",
                        "Initial/v=0.7",
                        "Time/End=2",
                        "Output/Every=2"};
  expect_order(step_differences(custom, "u", 0.05), 2);
}

TEST(Convergence, TaxisIsSecondOrderInTime) {
  const Lines taxis = {"Domain/Shape=interval", cell(32),
                       "Model/Name=prey-taxis", "Parameters/r=1",
                       "Parameters/K=1",        "Parameters/a=1",
                       "Parameters/h=1",        "Parameters/e=0.5",
                       "Parameters/m=0.1",      "Parameters/kappa=0.3",
                       "Parameters/d_n=0.01",   "Parameters/d_p=0.02",
                       "Parameters/d_v=0.01",   "Initial/N=0.6 + 0.3*cos(pi*x)",
                       "Initial/P=0.5",         "Time/End=1",
                       "Output/Every=1"};
  expect_order(step_differences(taxis, "P", 0.05), 2);
}

TEST(Convergence, TheTravellingWaveKeepsItsShapeAndSpeed) {
  std::vector<double> errors;
  for (const double h : {0.4, 0.2, 0.1}) {
    const auto state =
        finished({"Domain/Shape=rectangle", fmt::format("Domain/Extent=120, {}", 2 * h),
                  fmt::format("Domain/Cell size={}", h), "Model/Name=logistic", "Parameters/r=1",
                  "Parameters/K=1", "Parameters/d_p=1", "Initial/P=(1 + exp((x - 50)/sqrt(6)))^-2",
                  "Time/End=10", "Output/Every=10", fmt::format("Time/Step={}", h / 4)});
    errors.push_back(l2_error(state, "P", [](double x, double) {
      return std::pow(1 + std::exp((x - 50 - 50 / std::sqrt(6.0)) / std::sqrt(6.0)), -2);
    }));
  }
  expect_order(errors, 2, 0.25);
  EXPECT_LT(errors.back(), 2e-4);
}

TEST(Convergence, CompactDataSpreadAtTheFisherSpeedFromBelow) {
  auto state =
      simulation({"Domain/Shape=interval", "Domain/Extent=300", "Domain/Cell size=0.1",
                  "Model/Name=logistic", "Parameters/r=2", "Parameters/K=1", "Parameters/d_p=0.5",
                  "Initial/P=x < 1", "Time/End=100", "Time/Step=0.02"});
  state.advance_to(50);
  const double halfway = state.total("P");
  state.advance_to(100);
  // Bramson's delay: the front is at 2 sqrt(r d) t - (3/2) sqrt(d/r) ln t.
  EXPECT_NEAR((state.total("P") - halfway) / 50, 2 - 0.75 * std::log(2.0) / 50, 0.005);
}

TEST(Convergence, AStripHoldsItsPopulationExactlyWhenWiderThanCritical) {
  for (const double share : {0.98, 1.02}) {
    // The strip is 1 wide, so the critical width π sqrt(d / r) is set by d.
    const double d = std::pow(1 / (share * pi), 2);
    auto state =
        simulation({"Domain/Shape=rectangle", "Domain/Extent=2, 0.1", "Domain/Cell size=0.025",
                    "Model/Name=logistic", "Parameters/r=1", "Parameters/K=1",
                    fmt::format("Parameters/d_p={}", d), "Zone desert/Where=abs(x - 1) > 0.5",
                    "Zone desert/K=0", "Initial/P=1e-9*K", "Time/End=40", "Time/Step=0.1"});
    state.advance_to(20);
    const double before = state.total("P");
    state.advance_to(40);
    EXPECT_NEAR(std::log(state.total("P") / before) / 20, 1 - 1 / (share * share), 1e-3);
    EXPECT_EQ(state.total("P", "desert"), 0);
  }
}

TEST(AutomaticStep, TheErrorFollowsTheTolerance) {
  const auto reference = finished(community + Lines{cell(48), "Time/Step=0.001"});
  double looser = HUGE_VAL;
  for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
    const auto state = finished(
        community + Lines{cell(48), "Time/Step=auto", fmt::format("Time/Tolerance={}", tolerance)});
    const double error = l2_difference(state, reference, "C") / reference.total("C");
    EXPECT_LT(error, tolerance * static_cast<double>(state.steps()));
    EXPECT_LT(error, std::exchange(looser, error) / 5);
  }
}

TEST(AutomaticStep, DoesNotDependOnTheUnitsOfDensityAndLandsOnEvents) {
  const auto run = [](double unit) {
    return finished({"Domain/Shape=interval", cell(50), "Model/Name=logistic", "Parameters/r=3",
                     fmt::format("Parameters/K={}", unit), "Parameters/d_p=0.01", "Release/At=0.3",
                     "Release/Radius=0.1", "Release/Time=0.123",
                     fmt::format("Release/Count={}", 0.01 * unit), "Time/End=3",
                     "Output/Every=0.7"});
  };
  const auto plain = run(1);
  for (const double unit : {1e-30, 1e12}) {
    const auto scaled = run(unit);
    EXPECT_EQ(scaled.steps(), plain.steps());
    EXPECT_NEAR(scaled.total("P") / unit, plain.total("P"), 1e-12);
  }
  const auto late =
      finished(heat + Lines{"Parameters/r=1", "Domain/Shape=interval", cell(5), "Release/At=0.3",
                            "Release/Time=0.123", "Release/Count=1", "Time/End=2"});
  EXPECT_NEAR(late.total("P"), std::exp(2 - 0.123), 1e-10);
}

}  // namespace
}  // namespace skerry::test
