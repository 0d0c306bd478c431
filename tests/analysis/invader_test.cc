// The establishment eigenvalue is the growth of a rare invader.
#include <skerry/study/analyse.h>

#include <nlohmann/json.hpp>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using Json = nlohmann::ordered_json;

const Lines line = {"Domain/Shape=interval", "Domain/Extent=10", "Domain/Cell size=0.5",
                    "Time/End=20"};

Json analysed(const Lines& settings) {
  return Json::parse(analyse(Study(Scenario(), {settings})).json);
}

/// Of the one invader, of which nothing may be warned.
Json verdict(const Lines& settings) {
  const Json result = analysed(settings);
  EXPECT_EQ(result["warnings"], Json::array());
  EXPECT_EQ(result["establishment"].size(), 1) << result["establishment"];
  return result["establishment"][0];
}

double growth_in_a_run(const Lines& settings, const std::string& species, double from, double to) {
  auto state = simulation(settings);
  state.advance_to(from);
  const double before = state.total(species);
  state.advance_to(to);
  return std::log(state.total(species) / before) / (to - from);
}

TEST(Invader, WithRatesThatAreNoPolynomials) {
  for (const auto& [rate, growth] : {std::pair("P=H*(1 - exp(-0.05*P)) - P", 4.0),
                                     {"P=H - H*exp(-0.05*P) - P", 4.0},
                                     {"P=2*min(P, H) - P", 1.0},
                                     {"P=P - 3*tanh(P)", -2.0}}) {
    EXPECT_NEAR(verdict(line + custom_model({"H=H*(1 - H/100)", rate}) +
                        Lines{"Initial/H=100"})["eigenvalue"],
                growth, 1e-9)
        << rate;
  }
}

TEST(Invader, ADiseaseWhoseCarriersBreedIsNotItsHost) {
  for (const char* cell : {"Domain/Cell size=0.5", "Domain/Cell size=0.01"}) {
    const Json found =
        verdict(line +
                custom_model({"S=(S + E + R) - (0.5 + 0.25*(S + E + I))*S - 20*S*I + R",
                              "E=20*S*I - (13.5 + 0.25*(S + E + I))*E",
                              "I=13*E - (73.5 + 0.25*(S + E + I))*I", "R=I - 2*R"}) +
                Lines{"Initial/S=2", "Parameters/d_e=0", cell});
    EXPECT_EQ(found["species"], Json({"E", "I"}));
    EXPECT_NEAR(found["eigenvalue"], -44 + std::sqrt(900 + 40 * 13), 1e-7);
  }
}

TEST(Invader, VectorsAndHostsCarryADiseaseTogether) {
  const Json found =
      verdict(line + custom_model({"S=I - 2*S*V", "I=2*S*V - I", "M=V - 2*M*I", "V=2*M*I - V"}) +
              Lines{"Initial/S=1", "Initial/M=4"});
  EXPECT_EQ(found["species"], Json({"I", "V"}));
  EXPECT_NEAR(found["eigenvalue"], 3, 1e-9);
}

TEST(Invader, AResidentStrainStaysWhenAnotherSharesItsHosts) {
  const Json found = verdict(
      line +
      custom_model({"S=1 - S - S*(2*(I + C) + 3*(Y + C))", "I=2*S*(I + C) - I - 3*I*(Y + C)",
                    "Y=3*S*(Y + C) - 1.2*Y - 2*Y*(I + C)", "C=3*I*(Y + C) + 2*Y*(I + C) - 2*C"}) +
      Lines{"Initial/S=0.5", "Initial/I=0.5"});
  EXPECT_EQ(found["species"], Json({"Y", "C"}));
  EXPECT_NEAR(found["eigenvalue"], -0.6 + std::sqrt(0.01 + 1.5 * 2.5),
              1e-9);  // of [[-0.7, 1.5], [2.5, -0.5]]
}

TEST(Invader, ItsPreyIsNoPartOfItHoweverTheLossIsSpelt) {
  const Json found = verdict(line +
                             custom_model({"N=N*(1 - N) - P*(1 - 1/exp(N))",
                                           "J=3*P*(1 - exp(-N))/(1 - exp(-1)) - J", "P=J - P"}) +
                             Lines{"Initial/N=1"});
  EXPECT_EQ(found["species"], Json({"J", "P"}));
  EXPECT_NEAR(found["eigenvalue"], std::sqrt(3) - 1, 1e-9);
}

TEST(Invader, TwoSexesInvadeTogether) {
  // With births B of each sex, F = B / (λ + 1) and M = B / (λ + 2), so 2λ + 3 = 6.
  const Json result =
      analysed(line + custom_model({"F=6*F*M/(F + M) - F - F^2", "M=6*F*M/(F + M) - 2*M"}));
  EXPECT_NEAR(result["establishment"][0]["eigenvalue"], 1.5, 1e-4);
  EXPECT_NEAR(result["zones"]["land"]["equilibria"][0]["invaders"]["F"]["growth"], 1.5, 1e-6);
}

TEST(Invader, TaxisGathersItOnItsPrey) {
  const Lines taxis = {
      "Domain/Shape=interval", "Domain/Extent=10",   "Domain/Cell size=0.1",
      "Model/Name=prey-taxis", "Parameters/r=1",     "Parameters/K=0.05 + exp(-(x - 5)^2)",
      "Parameters/a=1",        "Parameters/h=0",     "Parameters/e=1",
      "Parameters/m=0.8",      "Parameters/kappa=8", "Parameters/d_n=0.01",
      "Parameters/d_p=1",      "Parameters/d_v=1",   "Initial/N=K",
      "Release/Species=P",     "Release/Count=1e-9", "Release/At=5",
      "Release/Radius=1",      "Release/Time=60",    "Time/End=90",
      "Time/Step=0.01"};
  const double growth = growth_in_a_run(taxis, "P", 80, 90);
  EXPECT_GT(growth, 0.05);
  EXPECT_NEAR(verdict(taxis)["eigenvalue"], growth, 2e-4);
}

TEST(Floquet, IsTheMeanRateOfOneSpecies) {
  for (const char* domain : {"Domain/Shape=interval", "Domain/Shape=point"}) {
    for (const auto& [rate, mean, period] :
         {std::tuple("P=P*(4*season(0.5, 0.75) - 0.9)", 0.1, 1.0),
          {"P=P*(cos(pi*t)^2 - 0.6)", -0.1, 1.0},
          {"P=P*(sin(pi*t) + sin(2*pi*t/3) + 0.2)", 0.2, 6.0}}) {
      const Json found = verdict(line + custom_model({rate}) + Lines{domain});
      EXPECT_NEAR(found["eigenvalue"], mean, 1e-6) << rate;
      EXPECT_NEAR(found["period"], period, 1e-12) << rate;
    }
  }
  EXPECT_NEAR(verdict(line + custom_model({"P=P"}) +
                      Lines{"Control/Fraction=0.9", "Control/Every=2"})["eigenvalue"],
              1 + std::log(0.1) / 2, 1e-9);
}

TEST(Floquet, SeesSeasonsThatOnlyTheResidentsHave) {
  // Over a period, ln N returns, so the mean of N is that of its rate: 2.
  const Json found =
      verdict(line + custom_model({"N=N*(2 + 3*sin(2*pi*t) - N - P)", "P=P*(N - 1.5)"}) +
              Lines{"Initial/N=0.1"});
  EXPECT_NEAR(found["eigenvalue"], 0.5, 1e-4);
}

TEST(Floquet, OfStagesIsNotThatOfTheMeanRates) {
  // Half a year of births takes (J, A) to (J + 4 A, A); then the young mature at the rate 2 and
  // all die at the rate 1.
  const double young = std::exp(-1);
  const double trace = young + 1 + 4 * (1 - young);
  const Json found = verdict(line + custom_model({"J=8*A*season(0, 0.5) - 3*J*season(0.5, 1)",
                                                  "A=(2*J - A)*season(0.5, 1)"}));
  EXPECT_NEAR(found["eigenvalue"], std::log(trace / 2 + std::sqrt(trace * trace / 4 - young)) - 0.5,
              1e-4);
}

TEST(Floquet, EqualsTheGrowthInARunIslandByIsland) {
  const Lines patchy =
      custom_model({"P=P*(r - 0.3)"}) + Lines{"Domain/Shape=interval",
                                              "Domain/Extent=10",
                                              "Domain/Cell size=0.05",
                                              "Parameters/d_p=0.05",
                                              "Parameters/r=3*season(0.1, 0.4)*exp(-(x - 2)^2)",
                                              "Zone far/Where=x > 7",
                                              "Zone far/r=season(0.5, 0.7)",
                                              "Fence/Zone=far",
                                              "Time/End=60",
                                              "Time/Step=0.01"};
  const Json islands = verdict(patchy)["islands"];
  EXPECT_NEAR(islands[0]["eigenvalue"],
              growth_in_a_run(patchy + Lines{"Initial/P=x < 5"}, "P", 50, 60), 1e-4);
  EXPECT_NEAR(islands[0]["best_place"][0], 2, 0.06);
  EXPECT_NEAR(islands[1]["eigenvalue"], -0.1, 1e-6);
}

TEST(Invader, IsWarnedOfWhereTheFigureIsNotThatOfARun) {
  const auto warnings = [](const Lines& settings) {
    return analysed(line + settings)["warnings"].dump();
  };
  EXPECT_THAT(warnings(custom_model({"N=N*(1 - N)", "P=P*(N - 0.5)"}) + Lines{"Initial/N=0.01"}),
              HasSubstr("-0.49 at t = 0, but 0.4"));
  EXPECT_THAT(warnings(custom_model({"P=P*(sin(2*pi*t) - 0.01*t)"})),
              HasSubstr("differ from one period"));
  EXPECT_THAT(
      warnings(custom_model({"P=P"}) + Lines{"Control/Rate=3", "Control/From=11", "Control/To=12"}),
      HasSubstr("but -2 at t = 11.5"));
  EXPECT_THAT(warnings(custom_model({"N=1e-3*N*(1 - N)", "P=P*(0.5 - N + sin(2*pi*t))"}) +
                       Lines{"Initial/N=0.01"}),
              HasSubstr("do not repeat"));
  EXPECT_THAT(warnings(custom_model({"P=P*(2*exp(-(x - 5)^2) - 1)"}) + Lines{"Domain/Cell size=1"}),
              HasSubstr("Set Domain/Cell size to"));
}

}  // namespace
}  // namespace skerry::test
