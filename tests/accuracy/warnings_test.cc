// A coarse run is warned, a resolved one is not, and the value that a warning names cures it.
#include <fmt/format.h>

#include <numbers>
#include <regex>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// The first number after `words`.
double number_after(const std::string& words, const std::string& text) {
  std::smatch match;
  EXPECT_TRUE(std::regex_search(text, match, std::regex(words + " ([0-9.e+-]*[0-9])"))) << text;
  return match.empty() ? NAN : std::stod(match[1]);
}

Lines advised(const Lines& warnings) {
  Lines settings;
  for (const std::string& warning : warnings) {
    for (const std::string key : {"Domain/Cell size", "Time/Step"}) {
      if (warning.find(key) != std::string::npos)
        settings.push_back(fmt::format("{}={}", key, number_after(key + " to", warning)));
    }
  }
  return settings;
}

struct Front {
  Front(const Lines& settings, const std::string& species, double exact) {
    auto state = simulation(
        Lines{"Domain/Shape=interval", "Domain/Extent=600", "Time/End=192", "Output/Every=96"} +
        settings);
    state.advance_to(96);
    const double halfway = state.total(species);
    state.advance_to(192);
    error = (state.total(species) - halfway) / 96 / exact - 1;
    warnings = state.warnings();
  }
  double error;
  Lines warnings;
};

/// On cells of size h, a plain lumped mass makes Fisher's front too fast by h²/24.
TEST(Fronts, TheMassCorrectionCancelsTheErrorInSpeed) {
  const Lines fisher = custom_model({"P=P*(1 - P)"}) + Lines{"Initial/P=x < 12", "Time/Step=0.05"};
  const double speed = 2 - 1.5 * std::numbers::ln2 / 96;  // with Bramson's delay
  const Lines cells = {"Domain/Cell size=0.75"};
  const Front plain(
      fisher + cells + Lines{"Chance/Replicates=1", "Chance/Deaths/P=0", "Chance/Home range/P=2"},
      "P", speed);
  EXPECT_NEAR(plain.error, 0.75 * 0.75 / 24, 0.003);
  EXPECT_LT(std::abs(Front(fisher + cells, "P", speed).error), plain.error / 8);
}

TEST(Fronts, AWarningNamesAValueThatCuresIt) {
  const Lines fisher = custom_model({"P=P*(1 - P)"}) + Lines{"Initial/P=x < 12"};
  const double speed = 2 - 1.5 * std::numbers::ln2 / 96;
  for (const Lines& coarse : {Lines{"Domain/Cell size=6", "Time/Step=0.1"},
                              Lines{"Domain/Cell size=0.3", "Time/Step=0.5", "Time/Scheme=lie"}}) {
    const Front front(fisher + coarse, "P", speed);
    EXPECT_GT(std::abs(front.error), 0.1);
    ASSERT_THAT(front.warnings, testing::Contains(HasSubstr("may be"))) << coarse.back();
    const Front cured(fisher + coarse + advised(front.warnings), "P", speed);
    EXPECT_LT(std::abs(cured.error), 0.05);
    EXPECT_THAT(cured.warnings, IsEmpty());
  }
}

TEST(Fronts, APushedOneThatTheCellsHoldBack) {
  const Lines allee =
      custom_model({"P=P*(1 - P)*(P - 0.4)"}) + Lines{"Initial/P=x < 24", "Time/Step=0.1"};
  const Front coarse(allee + Lines{"Domain/Cell size=4"}, "P", 0.1 * std::numbers::sqrt2);
  EXPECT_LT(coarse.error, -0.1);
  EXPECT_THAT(coarse.warnings, testing::Contains(HasSubstr("too sharp")));
  const Front cured(allee + advised(coarse.warnings), "P", 0.1 * std::numbers::sqrt2);
  EXPECT_GT(cured.error, -0.04);
  EXPECT_THAT(cured.warnings, IsEmpty());
}

TEST(Fronts, NoneIsSeenWhereAPopulationFillsItsLandByItself) {
  EXPECT_THAT(finished(custom_model({"P=5*P*(1 - P)"}) +
                       Lines{"Domain/Shape=interval", "Domain/Extent=100", "Domain/Cell size=5",
                             "Initial/P=1e-3*(1 + x)/100", "Time/End=5"})
                  .warnings(),
              IsEmpty());
}

TEST(Releases, AtAPointAreWarnedOfOnlyIfCrowdingMatters) {
  const Lines release = {"Domain/Shape=rectangle", "Domain/Extent=12, 12", "Domain/Cell size=0.25",
                         "Model/Name=logistic",    "Parameters/r=0.9",     "Parameters/K=0.55",
                         "Parameters/d_p=0.5",     "Release/Count=20",     "Release/At=6, 6",
                         "Release/Time=0.5",       "Release/Radius=0",     "Time/End=1.5"};
  EXPECT_THAT(finished(release).warnings(), ElementsAre(HasSubstr("give it a Radius")));
  EXPECT_THAT(finished(release + Lines{"Release/Radius=1.5"}).warnings(), IsEmpty());
  EXPECT_THAT(finished(release + Lines{"Parameters/K=1e4"}).warnings(), IsEmpty());
}

TEST(Steps, ASourceBesideASinkNeedsShortOnes) {
  const Lines sink =
      custom_model({"P=s - m*P"}) + Lines{"Domain/Shape=interval", "Domain/Extent=2",
                                          "Domain/Cell size=0.01", "Parameters/s=1",
                                          "Parameters/m=0",        "Zone sink/Where=x > 1",
                                          "Zone sink/s=0",         "Zone sink/m=25",
                                          "Time/End=20",           "Time/Step=1"};
  // At rest, P = 1/(5 tanh 5) + (1 - x²)/2 in the source.
  const auto error = [](const Simulation& state) {
    return state.total("P", "land") / (1 / (5 * std::tanh(5)) + 1.0 / 3) - 1;
  };
  Simulation state = finished(sink);
  EXPECT_GT(std::abs(error(state)), 0.1);
  ASSERT_THAT(state.warnings(), ElementsAre(HasSubstr("steps are too long")));
  for (int round = 0; round < 2 && !state.warnings().empty(); ++round)
    state = finished(sink + advised(state.warnings()));
  EXPECT_THAT(state.warnings(), IsEmpty());
  EXPECT_LT(std::abs(error(state)), 0.05);
}

TEST(Patches, NarrowerThanTheirCells) {
  const Lines land = {"Domain/Extent=10",    "Domain/Shape=interval", "Domain/Cell size=0.5",
                      "Model/Name=logistic", "Parameters/r=1",        "Parameters/K=1",
                      "Parameters/d_p=0.01", "Initial/P=1",           "Time/End=1"};
  for (const Lines& patch :
       {Lines{"Parameters/K=abs(x - 5.2) < 0.1"},
        Lines{"Parameters/K=0.01 + exp(-((x - 5)/0.1)^2)"},
        Lines{"Parameters/K=x < 3 || abs(x - 7) < 0.2"}, Lines{"Initial/P=abs(x - 5) < 0.1"},
        Lines{"Parameters/K=0", "Zone a/Where=abs(x - 5.25) < 0.1", "Zone a/K=1"},

        Lines{"Domain/Shape=rectangle", "Domain/Extent=10, 10",
              "Parameters/K=(x - 5)^2 + (y - 5)^2 < 0.1"}}) {
    const Lines warnings = simulation(land + patch).warnings();
    ASSERT_THAT(warnings, ElementsAre(HasSubstr("too narrow"))) << patch.back();
    EXPECT_THAT(simulation(land + patch + advised(warnings)).warnings(), IsEmpty()) << patch.back();
  }
  for (const Lines& patch :
       {Lines{"Parameters/K=x < 3"}, Lines{"Parameters/K=1 + sin(x)"}, Lines{"Initial/P=rand()"},
        Lines{"Zone wall/Where=abs(x - 5.25) < 0.25", "Zone wall/K=0"}})
    EXPECT_THAT(simulation(land + patch).warnings(), IsEmpty()) << patch.back();
}

}  // namespace
}  // namespace skerry::test
