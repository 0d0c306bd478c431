#include <skerry/study/analyse.h>
#include "analysis/criteria.h"
#include "analysis/design.h"
#include "analysis/regime.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numbers>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using std::numbers::pi;
using Json = nlohmann::ordered_json;

Json analysed(const std::string& scenario, const Lines& settings = {},
              const std::string& along = "") {
  AnalysisOptions options;
  options.along = along;
  const Scenario typed =
      scenario.empty() ? Scenario() : Scenario(source_file("params/" + scenario + ".prm"));
  return Json::parse(analyse(Study(typed, {settings}), options).json);
}

Json on_point(const std::string& scenario, const Lines& settings = {},
              const std::string& along = "") {
  return analysed(scenario, Lines{"Domain/Shape=point"} + settings, along)["zones"].back();
}

void expect_state(const Json& state, const std::vector<double>& expected) {
  std::size_t s = 0;
  for (const double value : state) {
    EXPECT_NEAR(value, expected.at(s), 1e-6 * expected.at(s)) << state;
    ++s;
  }
}

Json only_threshold(const Json& zone, const std::string& kind) {
  Json found = Json::array();
  std::copy_if(zone["thresholds"].begin(), zone["thresholds"].end(), std::back_inserter(found),
               [&](const Json& t) { return t["kind"] == kind; });
  EXPECT_EQ(found.size(), 1) << zone["thresholds"];
  return found.at(0);
}

TEST(Equilibria, MatchTheReferenceValues) {
  expect_state(on_point("thesis/table_2_1_case_7")["equilibria"].back()["state"],
               {23491.06, 108189.27, 731.5574});
  expect_state(on_point("camara/cascade")["equilibria"].back()["state"], {0.02376689, 0.03376689});
  expect_state(on_point("prey_taxis/interval")["equilibria"].back()["state"],
               {0.0912409, 10.208615});
  expect_state(analysed("thesis/fig_7_4_2",
                        {"Domain/Cell size=0.1"})["zones"]["rim"]["equilibria"][1]["state"],
               {309.6019, 1480.9546, 0});
}

TEST(Equilibria, AllThreeOfTheAlleeModelWithTheirEigenvalues) {
  const Json found = on_point("", {"Model/Name=allee", "Parameters/r=2e-7", "Parameters/K=5000",
                                   "Parameters/K_min=30", "Time/End=1"})["equilibria"];
  ASSERT_EQ(found.size(), 3);
  const std::array<double, 3> slopes = {-2e-7 * 5000 * 30, 2e-7 * 30 * 4970, -2e-7 * 5000 * 4970};
  for (int k = 0; k < 3; ++k) {
    EXPECT_NEAR(found[k]["eigenvalues"][0][0], slopes[k], 1e-10);
    EXPECT_EQ(found[k]["stable"], k != 1);
  }
  EXPECT_EQ(found[0]["invaders"]["P"]["can_invade"], false);
}

TEST(Equilibria, InvadersAndTheirSpeedsZoneByZone) {
  const Json zones = analysed("thesis/fig_7_3_2", {"Domain/Cell size=0.1"})["zones"];
  EXPECT_EQ(zones["rim"]["equilibria"][0]["invaders"]["C"]["can_invade"],
            false);  // no birds, no cats
  EXPECT_NEAR(zones["rim"]["equilibria"][1]["invaders"]["C"]["speed"], 2 * std::sqrt(0.9e-3), 1e-9);
  ASSERT_EQ(zones["middle"]["equilibria"].size(), 1);
  EXPECT_EQ(zones["middle"]["equilibria"][0]["invaders"]["B"]["can_invade"], false);
}

TEST(Fate, OfEachKind) {
  const Json finite = on_point("thesis/fig_1_4_4")["fate"];
  EXPECT_EQ(finite["kind"], "finite-time extinction");
  EXPECT_NEAR(finite["extinctions"][0]["time"], 8.45640, 1e-5);
  EXPECT_EQ(on_point("thesis/fig_1_4_5")["fate"]["kind"], "infinite-time extinction");
  expect_state(on_point("thesis/fig_1_4_6")["fate"]["state"], {1e5 / 3, 1e5 / 540});
  expect_state(on_point("thesis/table_2_1_case_5")["fate"]["state"], {0, 120000, 120000 / 180.0});
  EXPECT_NEAR(on_point("lotka_volterra/orbit")["fate"]["period"], 2.703745, 1e-6);
  EXPECT_EQ(on_point("", {"Model/Name=malthus", "Parameters/r=1", "Initial/P=1",
                          "Time/End=10"})["fate"]["kind"],
            "unbounded");
}

TEST(Fate, ACycleThatWidensForEverIsUnbounded) {
  EXPECT_EQ(on_point("", custom_model({"N=N - N*P/(1 + N)", "P=N*P/(1 + N) - 0.1*P"}) +
                             Lines{"Initial/N=1", "Initial/P=1", "Time/End=50"})["fate"]["kind"],
            "unbounded");
}

TEST(Thresholds, HopfAndTuringMatchTheReferenceValues) {
  EXPECT_NEAR(only_threshold(on_point("camara/cascade", {}, "b=0.05:0.3"), "hopf")["value"],
              0.1998307, 1e-7);
  EXPECT_NEAR(only_threshold(on_point("thesis/fig_1_4_6", {}, "r_c=0.1:0.9"), "hopf")["value"],
              2 - 1.5, 1e-9);
  const Json turing = only_threshold(on_point("camara/turing", {}, "d_v=1:40"), "turing");
  EXPECT_NEAR(turing["value"], 17.51745, 1e-5);
  EXPECT_NEAR(turing["wavenumber"], 0.3022457, 3e-7);
}

TEST(Thresholds, TaxisMatchesRouthAndHurwitz) {
  const Json found =
      only_threshold(on_point("prey_taxis/interval", {"Parameters/h=5"}, "kappa=0:5"), "taxis");
  const double n = 0.01 / (0.2 * (0.648 - 0.05));
  const double p = 1.9 * (1 - n) * (1 + n) / 0.2;
  const double slope = 0.2 / std::pow(1 + n, 2);  // of the functional response
  const double loss = 0.2 * n / (1 + n);
  double least_kappa = HUGE_VAL;
  for (double k = 0.01; k < 3; k += 1e-5) {
    // The characteristic polynomial is (λ² + a λ + b)(λ + c) + κ k² P F.
    const double prey = slope * p - 1.9 * (1 - 2 * n) + 0.01 * k * k;
    const double a = prey + 0.6 * k * k;
    const double b = prey * 0.6 * k * k + loss * 0.648 * slope * p;
    const double c = 0.1 * k * k;
    least_kappa = std::min(least_kappa, ((a + c) * (b + a * c) - b * c) / (k * k * p * loss));
  }
  EXPECT_NEAR(found["value"].get<double>() / least_kappa, 1, 1e-6);
}

TEST(Thresholds, ATuringPatternHasThePredictedWavelength) {
  const double predicted =
      on_point("camara/turing")["equilibria"].back()["dispersion"]["peak"]["wavelength"];
  const std::vector<double> u = finished(simulation_of("camara/turing")).density("u");
  int crossings = 0;
  for (std::size_t i = 1; i < u.size(); ++i)
    crossings += (u[i - 1] < 0.02376689) != (u[i] < 0.02376689) ? 1 : 0;
  EXPECT_GT(std::ranges::max(u) / std::ranges::min(u), 1.1);
  EXPECT_NEAR(2 * 416.0 / crossings / predicted, 1, 0.05);
}

TEST(Criteria, TheThesissRegionsAndCorollaries) {
  for (const auto& [r_b, r_c, name] :
       std::vector<std::tuple<double, double, std::string>>{{0.8, 0.9, "I"},
                                                            {0.9, 1.2, "II"},
                                                            {1.5, 1.1, "III"},
                                                            {1.5, 0.9, "IV"},
                                                            {1.5, 0.48, "V"},
                                                            {1.5, 0.5, "boundary"}}) {
    EXPECT_EQ(analysis::thesis_region(r_b, r_c).name, name);
  }
  EXPECT_EQ(on_point("thesis/table_2_1_case_2")["criteria"][0]["holds"], true);
  EXPECT_EQ(on_point("thesis/table_2_1_case_7", {"Parameters/r_c=1.05"})["criteria"][1]["holds"],
            true);  // above 25/24
  const Json ages =
      analysed("thesis/fig_7_4_2",
               {"Domain/Cell size=0.1", "Parameters/r_c=0.7"})["zones"]["rim"]["criteria"];
  EXPECT_THAT((std::vector<bool>{ages[0]["holds"], ages[1]["holds"], ages[2]["holds"]}),
              testing::ElementsAre(true, true, false));
}

TEST(Establishment, TheEigenvalueChangesSignAtTheCriticalWidth) {
  for (const double share : {0.99, 1.01}) {
    const Json found =
        analysed("", {"Domain/Shape=rectangle", "Domain/Extent=2, 0.2", "Domain/Cell size=0.01",
                      "Model/Name=logistic", "Parameters/r=1", "Parameters/K=1",
                      fmt::format("Parameters/d_p={}", std::pow(share * pi, -2)),
                      "Zone desert/Where=abs(x - 1) > 0.5", "Zone desert/K=0", "Time/End=1"});
    const Json island = found["establishment"][0]["islands"][0];
    EXPECT_NEAR(island["eigenvalue"], 1 - 1 / (share * share), 1e-4);
    EXPECT_EQ(island["can_establish"], share > 1);
    EXPECT_NEAR(island["best_place"][0], 1, 1e-9);
  }
}

TEST(Establishment, IsJudgedIslandByIsland) {
  const Json islands =
      analysed("marion/cats", {"Domain/Cell size=0.7", "Domain/Keep largest=2",
                               "Zone Prince Edward/K_b=0"})["establishment"][0]["islands"];
  EXPECT_NEAR(islands[0]["eigenvalue"], 0.9, 1e-8);
  EXPECT_EQ(islands[1]["can_establish"], false);
}

TEST(Establishment, AgeClassesInvadeTogether) {
  const Json found =
      analysed("", {"Domain/Shape=interval", "Domain/Cell size=0.01", "Model/Name=custom",
                    "Model/Species=J, A", "Model/Rates/J=6*A - J", "Model/Rates/A=J - 2*A - A^2",
                    "Parameters/d_j=1", "Parameters/d_a=1", "Time/End=1"});
  EXPECT_NEAR(found["establishment"][0]["eigenvalue"], 1, 1e-8);  // λ² + 3λ - 4 = 0
  EXPECT_NEAR(found["zones"]["land"]["equilibria"][0]["invaders"]["A"]["speed"], 2, 1e-8);
}

TEST(Establishment, AnInfectionInvadesItsResidentHost) {
  const Json found =
      analysed("", {"Domain/Shape=interval", "Domain/Cell size=0.1", "Model/Name=custom",
                    "Model/Species=S, I", "Model/Rates/S=S*(1 - S) - 0.1*S*I + 0.2*I",
                    "Model/Rates/I=0.1*S*I - 0.7*I*season(0, 0.5)", "Parameters/d_s=1",
                    "Parameters/d_i=1", "Initial/S=1", "Time/End=1"})["establishment"][0];
  EXPECT_NEAR(found["eigenvalue"], 0.1 - 0.7 / 2, 1e-9);
  EXPECT_EQ(found["period"], 1);
  EXPECT_EQ(found["rates_vary_in_time"], true);
}

TEST(Thresholds, OneHarvestedSpeciesHasOne) {
  const Json zone = on_point("",
                             {"Model/Name=custom", "Model/Species=u",
                              "Model/Rates/u=u*(1 - u) - h*u", "Parameters/h=0.5", "Time/End=1"},
                             "h=0.33:1.9");
  EXPECT_NEAR(only_threshold(zone, "transcritical")["value"], 1, 1e-9);
}

TEST(Thresholds, FoldsAreFoundAndNothingElseIsCalledOne) {
  const auto along = [](const std::string& rate, const std::string& range) {
    return on_point("", custom_model({"u=" + rate}) + Lines{"Parameters/h=0.1", "Time/End=1"},
                    range);
  };
  const Json harvest = only_threshold(along("u*(1 - u) - h", "h=0.01:0.9"), "fold");
  EXPECT_NEAR(harvest["value"], 0.25, 1e-9);
  EXPECT_NEAR(harvest["state"]["u"], 0.5, 1e-4);
  EXPECT_EQ(harvest["unstable_above"], true);
  // On a sample, and born as the parameter rises.
  const Json birth = only_threshold(along("u*(h - 1 - (u - 2)^2)", "h=0:2"), "fold");
  EXPECT_NEAR(birth["value"], 1, 1e-9);
  EXPECT_EQ(birth["unstable_above"], false);
  // The spruce budworm's folds lie on r = 2u³/(1 + u²)², K = 2u³/(u² - 1). Here u = 3 is one.
  const Json budworm = along("h*u*(1 - u/6.75) - u^2/(1 + u^2)", "h=0.3:0.7")["thresholds"];
  ASSERT_EQ(budworm.size(), 2);
  EXPECT_NEAR(budworm[0]["value"], 0.54, 1e-8);
  // A transcritical point on a sample is no fold, and has its side.
  const Json allee = along("u*(1 - u)*(u - 0.2) - h*u", "h=-0.5:0.5");
  EXPECT_NEAR(only_threshold(allee, "fold")["value"], 0.16, 1e-9);
  EXPECT_EQ(along("u*(h - 1 - u)", "h=0:2")["thresholds"][0]["unstable_above"], true);
  for (const char* rate : {"u*(1 - u) - h*u", "1 - (1 - h)*u", "u*(min(u, 1) - h)"}) {
    for (const Json& threshold : along(rate, "h=0.33:1.9")["thresholds"])
      EXPECT_NE(threshold["kind"], "fold") << rate;
  }
}

TEST(Fate, ASlowDeclineToAnEquilibriumIsNoExtinction) {
  expect_state(on_point("", {"Model/Name=custom", "Model/Species=u, v",
                             "Model/Rates/u=100*u*(1 - u)", "Model/Rates/v=0.01 - 0.1*v",
                             "Initial/u=1", "Initial/v=1000", "Time/End=10"})["fate"]["state"],
               {1, 0.1});
}

TEST(Regime, KnownSignalsAreToldApart) {
  const auto regime = [](const std::function<double(double)>& signal, double lyapunov) {
    analysis::Series series{{}, {{}, {}}};
    for (int k = 0; k < 20'000; ++k) {
      series.times.push_back(0.05 * k);
      series.totals[0].push_back(5 + signal(0.05 * k + 1));
      series.totals[1].push_back(5 + signal(0.05 * k));
    }
    return analysis::classify(series, lyapunov);
  };
  EXPECT_EQ(regime([](double t) { return std::exp(-t / 300) * std::sin(t); }, -1 / 300.0).name,
            "steady");
  EXPECT_NEAR(regime([](double t) { return std::sin(t) + 0.2 * std::sin(t / 2 + 1); }, 0).period,
              4 * pi, 1e-5);
  EXPECT_EQ(
      regime([](double t) { return std::sin(t) + 0.4 * std::sin(std::sqrt(2.0) * t); }, 0).name,
      "quasi-periodic");
}

TEST(Design, SamplesAreStratifiedAndSeeded) {
  using analysis::Design;
  const std::vector<analysis::Axis> axes = {{"A/a=0:64", ""}, {"A/b=0:64", ""}};
  for (const auto kind : {Design::Kind::latin_hypercube, Design::Kind::sobol}) {
    const Design design(axes, kind, 64, 7);
    for (const int axis : {0, 1}) {
      std::set<int> strata;
      for (std::size_t run = 0; run < 64; ++run)
        strata.insert(static_cast<int>(std::stod(design.values(run)[axis])));
      EXPECT_EQ(strata.size(), 64);
    }
    EXPECT_EQ(design.values(5), Design(axes, kind, 64, 7).values(5));
    EXPECT_NE(design.values(5), Design(axes, kind, 64, 8).values(5));
  }
  EXPECT_EQ(Design({{"A/a=1:100:3:log", ""}, {"A/b=x, max(1, 2)", ""}}, Design::Kind::grid, 0, 1)
                .values(3),
            (Lines{"10", "max(1, 2)"}));
}

}  // namespace
}  // namespace skerry::test
