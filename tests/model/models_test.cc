// The reference values are from an independent integration, reference_values.py, or from
// mathematics.
#include <skerry/model/manual.h>
#include <skerry/model/model.h>

#include <fmt/format.h>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

void expect_state(const Simulation& state, const std::vector<double>& expected) {
  for (std::size_t s = 0; s < expected.size(); ++s) {
    EXPECT_NEAR(state.total(state.species()[s]), expected[s], 1e-5 * std::max(expected[s], 1e-3))
        << state.species()[s];
  }
}

Simulation starter(const std::string& model, const Lines& settings) {
  return Simulation(write_file("starter.prm", starter_scenario(model)),
                    {.overrides = settings, .threads = 1});
}

TEST(WellMixed, SingularModelsDieOutAtTheirTrueTimes) {
  const std::vector<std::tuple<std::string, Lines, double>> cases = {
      {"thesis/fig_1_4_4", {}, 8.45640},
      {"thesis/fig_1_4_6", {"Parameters/r_c=0.48"}, 13.05393},
      {"thesis/table_2_1_case_2", {}, 8.41796},
      {"thesis/table_2_1_case_4", {}, 5.59244}};
  for (const auto& [scenario, settings, time] : cases) {
    auto state = simulation_of(scenario, settings);
    state.advance_to(time - 1e-4);
    for (const std::string& species : state.species())
      EXPECT_GT(state.total(species), 0) << scenario;
    state.advance_to(time + 1e-4);
    for (const std::string& species : state.species())
      EXPECT_EQ(state.total(species), 0) << scenario;
  }
}

TEST(WellMixed, TrajectoriesReachTheReferenceValues) {
  const auto decaying = finished(simulation_of("thesis/fig_1_4_5", {"Time/End=1000"}));
  EXPECT_NEAR(decaying.total("C") / decaying.total("B") * 120, 1, 1e-5);
  expect_state(finished(simulation_of("thesis/region_iii")), {33333.33, 185.1852});
  expect_state(finished(simulation_of("thesis/fig_1_4_6")), {33333.33, 185.1852});
  expect_state(finished(simulation_of("thesis/table_2_1_case_1")), {33333.33, 0, 185.1852});
  expect_state(finished(simulation_of("thesis/table_2_1_case_3")), {0, 120000, 666.6667});
  expect_state(finished(simulation_of("thesis/table_2_1_case_7")), {23491.06, 108189.27, 731.5574});
  // These two are known to the digits given.
  EXPECT_NEAR(finished(simulation_of("thesis/table_2_1_case_5")).total("B"), 368.10, 0.005);
  EXPECT_NEAR(finished(simulation_of("thesis/table_2_1_case_6")).total("B"), 0.00169, 0.000005);
  expect_state(finished(simulation_of("lotka_volterra/orbit")), {1.544573, 1.382088});
  expect_state(finished(starter("juveniles-adults", {"Domain/Shape=point", "Initial/J=0",
                                                     "Initial/A=1", "Time/End=500"})),
               {309.6019, 1480.9546});
  expect_state(finished(starter("leslie-gower",
                                {"Domain/Shape=point", "Parameters/b=0.3", "Time/End=2000"})),
               {0.02376689, 0.03376689});
}

TEST(WellMixed, LotkaVolterraKeepsItsInvariantForAHundredPeriods) {
  auto state = simulation_of("lotka_volterra/orbit", {"Time/End=270.3745", "Output/Every=1000"});
  const auto invariant = [&] {
    return state.total("A") - 2 * std::log(state.total("A")) + state.total("B") -
           3 * std::log(state.total("B"));
  };
  const double first = invariant();
  state.advance_to(state.end_time());
  EXPECT_NEAR(invariant(), first, 1e-6);
  EXPECT_NEAR(state.total("A"), 3, 1e-3);
}

TEST(WellMixed, BlowUpIsAnErrorThatNamesTheSpeciesAndTime) {
  EXPECT_THAT(
      [] {
        finished({"Domain/Shape=point", "Model/Name=custom", "Model/Species=u", "Model/Rates/u=u^2",
                  "Initial/u=1", "Time/End=2"});
      },
      testing::ThrowsMessage<std::runtime_error>(HasSubstr("u grows without bound at t = 1")));
}

TEST(Lie, IsTheSchemeAsPrinted) {
  // Steps 4 to 6 of the thesis's section 7.2, by the usual formula for a quadratic.
  const auto root = [](double a, double b, double c) {
    return (-b + std::sqrt(b * b + 4 * a * c)) / (2 * a);
  };
  const double h = 0.1;
  const double birds =
      root(1.5 * h / 100, 1 - 1.5 * h + 1.5 * 180 * h * 0.2 / (1.5 * 80 + 30) + 0.01 * h * 30, 80);
  const double rabbits = root(2 * h / 50, 1 - 2 * h + 180 * h * 0.2 / (1.5 * birds + 30), 30);
  const double cats = root(0.9 * 180 * 180 * h / (180 * birds + 180 * rabbits), 1 - 0.9 * h, 0.2);
  const auto state =
      finished(starter("birds-rabbits-cats",
                       {"Time/Scheme=lie", "Time/Step=0.1", "Time/End=0.1", "Parameters/eta=0.01",
                        "Initial/B=80", "Initial/R=30", "Initial/C=0.2"}));
  EXPECT_NEAR(state.total("B") / 100, birds, 1e-10);
  EXPECT_NEAR(state.total("R") / 100, rabbits, 1e-10);
  EXPECT_NEAR(state.total("C") / 100, cats, 1e-12);
}

TEST(Models, AUniformSpatialRunEqualsTheWellMixedOne) {
  for (const Model& model : models()) {
    Lines settings = {"Domain/Extent=1, 1", "Time/End=3", "Time/Step=0.001"};
    for (const Species& species : model.species) {
      settings.push_back("Initial/" + species.name +
                         (species.name == "C" || species.name == "v" ? "=0.001" : "=0.8"));
    }
    const auto spatial = finished(starter(model.name, settings));
    const auto mixed = finished(starter(model.name, settings + Lines{"Domain/Shape=point"}));
    for (const std::string& species : mixed.species())
      EXPECT_NEAR(spatial.total(species) / mixed.total(species), 1, 1e-5) << model.name;
  }
}

TEST(Models, EachEqualsItsPublishedEquationsTypedAsCustom) {
  const std::string juveniles = "b*A - (m_j + tau + k_j*(A+J))*J";
  const std::string adults = "tau*J - (m_a + k_a*(A+J))*A";
  const std::map<std::string, Lines> typed = {
      {"malthus", {"r*P"}},
      {"logistic", {"r*P - r*P^2/K"}},
      {"allee", {"r*P*(K - P)*(P - K_min)"}},
      {"birds-cats", {"r_b*B*(1 - B/K_b) - mu_b*C", "r_c*C*(1 - mu_b*C/B)"}},
      {"birds-rabbits", {"r_b*B*(1 - B/K_b) - eta*B*R", "r_r*R*(1 - R/K_r)"}},
      {"birds-rabbits-cats",
       {"r_b*B*(1 - B/K_b) - eta*B*R - mu_b*C*(alpha*B/(alpha*B + R))",
        "r_r*R*(1 - R/K_r) - mu_r*C*R/(alpha*B + R)", "r_c*C*(1 - mu_r*mu_b*C/(mu_r*B + mu_b*R))"}},
      {"juveniles-adults", {juveniles, adults}},
      {"juveniles-adults-cats",
       {juveniles + " - mu_j*C*gamma*J/(gamma*J + A)", adults + " - mu_a*C*A/(gamma*J + A)",
        "r_c*C*(1 - C/(A/mu_a + J/mu_j))"}},
      {"juveniles-adults-rabbits-cats",
       {juveniles + " - eta_j*R*J - mu_j*C*alpha*gamma*J/(alpha*(gamma*J + A) + R)",
        adults + " - eta_a*R*A - mu_a*C*alpha*A/(alpha*(gamma*J + A) + R)",
        "r_r*R*(1 - R/K_r) - mu_r*C*R/(alpha*(gamma*J + A) + R)",
        "r_c*C*(1 - C/(A/mu_a + J/mu_j + R/mu_r))"}},
      {"lotka-volterra", {"a*A - b*A*B", "c*A*B - d*B"}},
      {"leslie-gower", {"u*(1 - u) - a*u*v/(u + e_1)", "b*v*(1 - v/(u + e_2))"}},
      {"leslie-gower-dimensional",
       {"H*(a_1 - b_1*H - c_1*P/(H + k_1))", "P*(a_2 - c_2*P/(H + k_2))"}},
      {"holling", {"r*N*(1 - N/K) - a*N*P/(1 + a*h*N)", "e*a*N*P/(1 + a*h*N) - m*P"}}};
  ASSERT_EQ(typed.size() + 1, models().size());  // a custom model has no taxis

  for (const auto& [name, rates] : typed) {
    const Model model = find_model(name);
    Lines common = {"Domain/Shape=interval", "Domain/Extent=10", "Domain/Cell size=0.25",
                    "Time/End=4", "Time/Step=0.05"};
    Lines custom = {"Model/Name=custom"};
    Lines species;
    double spread = 1;  // so that no two parameters are equal, and none is 0
    for (const Parameter& p : model.parameters) {
      if (!p.optional)
        common.push_back(
            fmt::format("Parameters/{}={}", p.name, (p.example + 1e-3) * (spread += 0.01)));
    }
    for (std::size_t s = 0; s < rates.size(); ++s) {
      species.push_back(model.species[s].name);
      custom.push_back("Model/Rates/" + species.back() + "=" + rates[s]);
      common.push_back("Initial/" + species.back() + "=" + model.species[s].initial);
      common.push_back(
          fmt::format("Parameters/d_{}=0.1", static_cast<char>(std::tolower(species.back()[0]))));
    }
    const auto own =
        finished(common + custom + Lines{fmt::format("Model/Species={}", fmt::join(species, ","))});
    const auto built_in = finished(common + Lines{"Model/Name=" + name});
    for (const std::string& s : species)
      EXPECT_LT(l2_difference(own, built_in, s), 1e-11 * built_in.total(s)) << name << " " << s;
  }
}

TEST(Models, PreyTaxisWithoutTaxisIsHolling) {
  EXPECT_LT(l2_difference(finished(starter("prey-taxis", {"Parameters/kappa=0", "Time/End=2"})),
                          finished(starter("holling", {"Time/End=2"})), "P"),
            1e-12);
}

TEST(Models, TaxisMovesPredatorsAsTheLinearTheorySays) {
  // With N = 1 + ε cos(x) held still, φ = κ ε t cos(x) and P = 1 + κ ε t² cos(x) / 2.
  const auto state = finished(
      simulation_of("prey_taxis/interval",
                    {"Domain/Extent=3.141592653589793", "Domain/Cell size=0.01", "Parameters/r=0",
                     "Parameters/a=0", "Parameters/m=0", "Parameters/d_n=0", "Parameters/d_p=0",
                     "Parameters/d_v=0", "Parameters/kappa=2", "Initial/N=1 + 1e-4*cos(x)",
                     "Initial/P=1", "Time/End=1"}));
  EXPECT_LT(l2_error(state, "P", [](double x, double) { return 1 + 1e-4 * std::cos(x); }), 1e-7);
}

TEST(Models, TheRegularisationsGiveTheThesissEquilibrium) {
  // Eq. 5.3.10: B = K (r_b - 1) / r_b and C = (B + ε) / μ.
  expect_state(finished(simulation_of("thesis/region_iii", {"Parameters/eps_predation=5000",
                                                            "Parameters/eps_capacity=5000"})),
               {1e5 / 3, (1e5 / 3 + 5000) / 180});
}

TEST(Models, OnAZoneBoundaryRatesAreAveragedAndNotParameters) {
  const auto state =
      finished({"Domain/Shape=interval", "Domain/Cell size=0.5", "Model/Name=logistic",
                "Parameters/r=1", "Parameters/K=1", "Parameters/d_p=0", "Zone rich/Where=x > 0.5",
                "Zone rich/K=100", "Initial/P=1", "Time/End=50", "Time/Step=1"});
  EXPECT_NEAR(state.density("P")[1], 2 / (1 + 0.01), 1e-12);
}

TEST(Models, AbsentSpeciesStayAbsentAndCatsWithoutPreyDie) {
  for (const char* mode : {"Time/Scheme=strang", "Time/Scheme=lie", "Domain/Shape=point"}) {
    const auto state = finished(starter("birds-rabbits-cats", {mode, "Initial/B=0", "Initial/R=0",
                                                               "Initial/C=3", "Time/End=0.05"}));
    for (const std::string& species : state.species()) EXPECT_EQ(state.total(species), 0) << mode;
  }
}

TEST(Custom, AChainOfThirtyTwoSpeciesFollowsThePoissonDistribution) {
  Lines settings = {"Model/Name=custom", "Initial/s0=1", "Time/End=10", "Time/Step=0.01"};
  Lines species;
  for (int k = 0; k < 32; ++k) {
    species.push_back(fmt::format("s{}", k));
    settings.push_back(
        fmt::format("Model/Rates/s{0}={1} - s{0}", k, k == 0 ? "0" : species[k - 1]));
    settings.push_back(fmt::format("Parameters/d_s{}=1", k));
  }
  settings.push_back(fmt::format("Model/Species={}", fmt::join(species, ",")));
  for (const Lines& domain :
       {Lines{"Domain/Shape=point"}, Lines{"Domain/Shape=interval", "Domain/Cell size=0.5"}}) {
    const auto state = finished(settings + domain);
    for (int k = 0; k < 32; ++k)
      EXPECT_NEAR(state.total(species[k]), std::exp(k * std::log(10.0) - 10 - std::lgamma(k + 1)),
                  2e-6)
          << k;
  }
}

TEST(Custom, ALossThatWouldPassZeroIsReportedAndStopsThere) {
  Notes notes;
  const Lines drained = {
      "Domain/Shape=interval", "Domain/Cell size=0.5", "Model/Name=custom", "Model/Species=u",
      "Parameters/d_u=1",      "Initial/u=1",          "Time/End=2",        "Time/Step=0.01"};
  simulation(drained + Lines{"Model/Rates/u=-u/(u + 0.1)"}, notes.notify);
  EXPECT_EQ(notes.text, "");
  EXPECT_EQ(finished(simulation(drained + Lines{"Model/Rates/u=-1"}, notes.notify)).total("u"), 0);
  EXPECT_THAT(notes.text, AllOf(HasSubstr("Rates/u"), HasSubstr("below zero")));
}

Lines one_rate(const std::string& rate, const std::string& start) {
  return {
      "Domain/Shape=interval", "Domain/Extent=10",   "Domain/Cell size=0.1",  "Model/Name=custom",
      "Model/Species=u",       "Parameters/d_u=0.1", "Model/Rates/u=" + rate, "Initial/u=" + start,
      "Time/End=60",           "Time/Step=1"};
}

TEST(Custom, RatesThatAreNotPolynomialsReachTheirEquilibria) {
  EXPECT_NEAR(finished(one_rate("10*u*log(1/u)", "0.1") + Lines{"Time/Step=0.25"}).total("u"), 10,
              1e-6);
  EXPECT_GT(
      finished(one_rate("10*u*log(1/u)", "0.1") + Lines{"Time/End=1", "Output/Every=1"}).total("u"),
      1);
  EXPECT_NEAR(finished(one_rate("u^0.67 - u", "exp(-5*x^2)")).total("u"), 10, 1e-5);
  EXPECT_EQ(finished(one_rate("u*(1 - (u/K)^2)", "1") + Lines{"Parameters/K=0", "Parameters/d_u=0"})
                .total("u"),
            0);
  EXPECT_LT(finished(one_rate("min(u, 1) - u/2", "1e-9") + Lines{"Thresholds/u=1e-3"}).total("u"),
            1e-8);
}

TEST(Custom, AutomaticStepsFollowASpeciesThatIsBornFromNothing) {
  EXPECT_NEAR(
      finished(one_rate("4*t^3", "0") + Lines{"Time/Step=auto", "Time/End=2"}).total("u") / 160, 1,
      1e-3);
}

TEST(Custom, RemovingTheCatsFreesTheRats) {
  auto state = simulation_of("marion/rats_and_cats", {"Domain/Cell size=1"});
  state.advance_to(29.9);
  const double rats = state.total("rats");
  const double birds = state.total("birds");
  state.advance_to(60);
  EXPECT_EQ(state.total("cats"), 0);
  EXPECT_GT(state.total("rats"), 1.3 * rats);
  EXPECT_LT(state.total("birds"), 0.5 * birds);
}

TEST(Reference, ThePageIsNotStale) {
  EXPECT_EQ(read_bytes(source_file("docs/models.md"), 1'000'000), model_reference())
      << "Run: build/bin/skerry models --markdown > docs/models.md";
}

}  // namespace
}  // namespace skerry::test
