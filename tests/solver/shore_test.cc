// Inflow, loss and lethal shores, against exact solutions.
#include "mesh/shapes.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using std::numbers::pi;

const Lines still = custom_model({"u=0"});
const Lines square_island = {"Domain/Shape=rectangle", "Domain/Cell size=0.1"};

double counted(const Simulation& run, const char* what, std::size_t shore = 0) {
  return nlohmann::json::parse(run.summary())["shores"][shore][what];
}

/// Cells and steps halve together. `steps` is the step for each unit of the cell.
std::vector<double> errors_of(const Lines& settings, double steps,
                              const std::function<double(double, double)>& exact) {
  std::vector<double> errors;
  for (const int n : {16, 32, 64}) {
    const Simulation end = finished(settings + Lines{fmt::format("Domain/Cell size={}", 1.0 / n),
                                                     fmt::format("Time/Step={}", steps / n),
                                                     "Time/End=0.5", "Output/Every=0.5"});
    errors.push_back(l2_error(end, "u", exact));
  }
  return errors;
}

TEST(Shore, WhatTheEdgesOrTheStepsCannotShowIsWarnedOf) {
  const Lines west = still + square_island + Lines{"Shore/Boundary=west", "Time/End=1"};
  EXPECT_THAT(finished(west + Lines{"Shore/Inflow=abs(y - 0.52) < 0.015"}).warnings(),
              testing::Contains(HasSubstr("about 0% of it")));
  EXPECT_THAT(finished(west + Lines{"Shore/Inflow=y^2"}).warnings(), testing::IsEmpty());
  EXPECT_THAT(finished(west + Lines{"Model/Rates/u=-u", "Parameters/d_u=1000", "Shore/Inflow=1",
                                    "Shore out/Boundary=east", "Shore out/Loss=all",
                                    "Time/Step=0.25", "Output/Every=1", "Time/End=10"})
                  .warnings(),
              testing::ElementsAre(HasSubstr("steps are too long")));
}

TEST(Shore, AnInflowAddsItsRateTimesTheLengthOfTheShore) {
  const std::vector<std::pair<std::string, double>> lengths = {
      {"Where=x < 0.001", 1},
      {"Where=x == 0 && y > 0.333 && y < 0.61", 0.277},
      {"Boundary=north", 1},
      {"Boundary=1, east", 2},
      {"Where=x + y < 0.07", 0.14},
      {"Where=x + y < 0.02", 0.04},
      {"Species=u", 4}};
  for (const auto& [choice, length] : lengths) {
    for (const char* how : {"Time/Step=0.01", "Time/Step=1", "Time/Step=auto", "Parameters/d_u=0",
                            "Time/Scheme=lie"}) {
      const Simulation end = finished(still + square_island +
                                      Lines{"Shore quay/" + choice, "Shore quay/Inflow=0.2",
                                            "Time/End=2", "Output/Every=1", "Time/Step=0.5", how});
      EXPECT_NEAR(end.total("u"), 0.4 * length, 1e-11) << choice << ", " << how;
      EXPECT_NEAR(counted(end, "arrived"), 0.4 * length, 1e-11);
      EXPECT_NEAR(counted(end, "length"), length, 1e-12);
    }
  }
}

TEST(Shore, AShortSeasonOfArrivalsIsNotSteppedOver) {
  const Simulation end =
      finished(still + square_island +
               Lines{"Shore/Boundary=west", "Shore/Inflow=100*y*season(0.31, 0.32)", "Time/End=3",
                     "Time/Step=1", "Output/Every=3"});
  EXPECT_NEAR(end.total("u"), 3 * 0.5, 1e-11);
}

/// With a small diffusivity the steps are explicit passes, and with a large one two implicit
/// stages.
TEST(Shore, AVaryingInflowIsSecondOrder) {
  for (const double d : {0.1, 30.0}) {
    const double k = 1 / std::sqrt(d);
    expect_order(
        errors_of(still + Lines{"Domain/Shape=interval", fmt::format("Parameters/d_u={}", d),
                                fmt::format("Initial/u=cosh({}*(1 - x))", k), "Shore/Boundary=west",
                                fmt::format("Shore/Inflow={}*exp(t)", d * k * std::sinh(k))},
                  1, [&](double x, double) { return std::exp(0.5) * std::cosh(k * (1 - x)); }),
        2);
  }
}

TEST(Shore, LossIsSecondOrder) {
  // cos(κ (x - 1/2)) decays at the rate d κ², if κ tan(κ / 2) = c / d.
  const double kappa = 2;
  for (const double d : {0.02, 1.5}) {  // by explicit passes, and by two stages
    const Lines settings = custom_model({"u=0.7*u"}) +
                           Lines{"Domain/Shape=rectangle", fmt::format("Parameters/d_u={}", d),
                                 "Initial/u=cos(2*x - 1)*cos(2*y - 1)",
                                 fmt::format("Shore/Loss={}", d * kappa * std::tan(kappa / 2))};
    expect_order(errors_of(settings, 1,
                           [&](double x, double y) {
                             return std::exp(0.5 * (0.7 - 2 * d * kappa * kappa)) *
                                    std::cos(2 * x - 1) * std::cos(2 * y - 1);
                           }),
                 2, 0.25);
  }
}

TEST(Shore, ALethalShoreIsSecondOrder) {
  const Lines settings =
      still + Lines{"Domain/Shape=rectangle", "Parameters/d_u=0.1", "Initial/u=sin(pi*x)",
                    "Shore/Boundary=west, east", "Shore/Loss=all"};
  const std::vector<double> errors = errors_of(
      settings, 1, [](double x, double) { return std::exp(-0.05 * pi * pi) * std::sin(pi * x); });
  // The mass correction cancels most of the term of second order, so higher ones show.
  for (std::size_t k = 1; k < errors.size(); ++k)
    EXPECT_GT(std::log2(errors[k - 1] / errors[k]), 1.85);
}

TEST(Shore, TheTotalIsSecondOrderWithCrowding) {
  std::vector<double> totals;
  for (const int n : {20, 40, 80, 160, 320}) {
    totals.push_back(
        finished(custom_model({"u=2*u*(1 - u)"}) +
                 Lines{"Domain/Shape=interval", "Parameters/d_u=0.2", "Shore a/Boundary=west",
                       "Shore a/Inflow=1 + sin(3*t)", "Shore b/Boundary=east", "Shore b/Loss=1 + t",
                       "Time/End=1", "Output/Every=1", fmt::format("Domain/Cell size={}", 1.0 / n),
                       fmt::format("Time/Step={}", 0.5 / n)})
            .total("u"));
  }
  // Over three halvings, since the parts of the error differ in sign.
  EXPECT_GT(std::log2(std::abs((totals[1] - totals[0]) / (totals[4] - totals[3]))) / 3, 1.8)
      << testing::PrintToString(totals);
}

TEST(Shore, DensitiesStayPositiveAndTheBudgetCloses) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    const auto power = [&](double low, double high) {
      return std::pow(10, uniform(random, low, high));
    };
    const double step = power(-2, 0.5);
    Lines settings =
        still + Lines{domain_of(distorted_square(10, seed)),
                      fmt::format("Parameters/d_u={}", power(-3, 2)),
                      fmt::format("Zone right/d_u={}", power(-3, 2)),
                      "Initial/u=100*(rand() > 0.8)",
                      fmt::format("Time/Step={}", step),
                      fmt::format("Time/End={}", 4 * step),
                      "Output/Every=100",
                      "Shore in/Where=y < 0.37",
                      fmt::format("Shore in/Inflow={}*(1 + sin(9*t))^4", power(-1, 2)),
                      "Shore out/Boundary=north, east",
                      fmt::format("Shore out/Loss={}*(1 + x + (t > {}))", power(-2, 4), step)};
    if (seed % 2 == 0)
      settings = settings + Lines{"Shore cliff/Where=x < 0.2 && y > 0.3", "Shore cliff/Loss=all"};
    if (seed % 3 == 0) settings = settings + Lines{"Fence/Zone=left", "Fence/Permeability=0.3"};
    if (seed % 5 == 0) settings.emplace_back("Time/Scheme=lie");
    Simulation run = simulation(settings);
    const double start = run.total("u");
    run.add_observer([&](const Simulation& now) {
      EXPECT_GE(std::ranges::min(now.density("u")), 0) << seed;
      const double lost = counted(now, "lost", 1) + (seed % 2 == 0 ? counted(now, "lost", 2) : 0);
      EXPECT_NEAR(now.total("u"), start + counted(now, "arrived") - lost,
                  1e-11 * (start + counted(now, "arrived")))
          << seed;
    });
    run.advance_to(run.end_time());
    EXPECT_GT(counted(run, "lost", 1), 0);
  }
}

TEST(Shore, AFenceIsNoShore) {
  const Simulation end =
      finished(still + square_island +
               Lines{"Zone pen/Where=abs(x - 0.5) < 0.2 && abs(y - 0.5) < 0.2", "Fence/Zone=pen",
                     "Initial/u=1", "Shore/Loss=all", "Time/End=5"});
  EXPECT_NEAR(end.total("u", "pen"), 0.16, 1e-12);
  EXPECT_LT(end.total("u", "land"), 1e-9);
}

TEST(Shore, DeathsInABarrierAreNotLostOverTheShore) {
  // The two ends absorb alike.
  const Simulation end =
      finished(Lines{"Domain/Shape=interval", "Domain/Extent=1.2", "Domain/Cell size=0.02",
                     "Zone ice/Where=x > 1", "Zone ice/K=0", "Parameters/K=1e30",
                     "Initial/u=(K > 0)*abs(sin(pi*x))", "Shore/Boundary=west", "Shore/Loss=all",
                     "Time/End=3", "Time/Step=0.01"} +
               custom_model({"u=-u*u/K"}));
  EXPECT_NEAR(counted(end, "lost"), 1 / pi, 2e-4);
}

TEST(Shore, TaggedLinesSurviveAFileARepairAndHalving) {
  mesh::Mesh mesh = mesh::halved(distorted_square(6, 1));
  mesh.lines.push_back({"both", 9, mesh.lines[0].facets});
  std::ranges::copy(mesh.lines[3].facets, std::back_inserter(mesh.lines.back().facets));
  for (const auto& [line, length] :
       {std::pair("north", 1), {"south", 1}, {"west", 1}, {"both", 2}, {"9, north", 2}}) {
    const Simulation run =
        simulation(still + Lines{domain_of(mesh), std::string("Shore/Boundary=") + line,
                                 "Shore/Inflow=1", "Time/End=1"});
    EXPECT_NEAR(counted(run, "length"), length, 1e-12) << line;
  }
}

TEST(Shore, BadInputIsRefusedWithItsRemedy) {
  const std::vector<std::pair<Lines, std::string>> cases = {
      {{"Shore a/Where=x < 0.5"}, "Set Inflow, Loss or both"},
      {{"Shore a/Loss=1", "Shore a/Boundary=wets"}, "Did you mean 'west'"},
      {{"Shore a/Loss=1", "Shore a/Where=x > 5"}, "holds nowhere"},
      {{"Shore a/Loss=1", "Shore a/Where=x < t"}, "cannot move"},
      {{"Shore a/Loss=x - 0.5"}, "Shore a/Loss: the value is negative"},
      {{"Shore a/Inflow=sqrt(0.5 - t)"}, "NaN"},
      {{"Shore a/Inflow=u"}, "cannot depend on the species"},
      {{"Shore a/Inflow=1", "Shore a/Loss=all"}, "die there"},
      {{"Shore a/Inflow=1", "Domain/Shape=point"}, "a point has no shore"}};
  for (const auto& entry : cases)
    EXPECT_THAT(
        refusal([&] { simulation(still + square_island + Lines{"Time/End=1"} + entry.first); }),
        HasSubstr(entry.second));
}

TEST(Shore, WarnsOfAHarbourOnALethalShore) {
  const Lines rats =
      custom_model({"u=u*(1 - u)"}) + Lines{"Domain/Shape=interval", "Domain/Extent=10",
                                            "Initial/u=1", "Shore sea/Loss=all", "Time/End=30"};
  EXPECT_THAT(simulation(rats + Lines{"Domain/Cell size=0.1", "Shore quay/Boundary=west",
                                      "Shore quay/Inflow=1"})
                  .warnings(),
              testing::ElementsAre(HasSubstr("all who land there die")));
}

}  // namespace
}  // namespace skerry::test
