#include <skerry/model/manual.h>
#include <skerry/model/model.h>
#include "solver/transport/substep_rule.h"

#include <fmt/format.h>
#include <hwy/targets.h>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

void expect_sound(const Simulation& state, const std::string& context) {
  for (const std::string& species : state.species()) {
    const auto density = state.density(species);
    EXPECT_TRUE(std::ranges::all_of(
        density, [](double value) { return value >= 0 && std::isfinite(value); }))
        << species << " with " << context;
  }
}

Lines three_steps(double step) {
  return {fmt::format("Time/Step={}", step), fmt::format("Time/End={}", 3 * step),
          fmt::format("Output/Every={}", 3 * step)};
}

TEST(Positivity, TheKerguelenInvasionAtAnyStep) {
  for (const char* scheme : {"Time/Scheme=strang", "Time/Scheme=lie"}) {
    for (const double step : {1e-3, 0.3, 10.0, 1e4}) {
      const Lines settings =
          Lines{kerguelen_domain(), scheme, "Release cats/Time=0", "Release cats/Radius=0"} +
          three_steps(step);
      expect_sound(finished(simulation_of("kerguelen/invasion", settings)),
                   fmt::format("{} {}", scheme, step));
    }
  }
}

/// Spikes are the worst case for positivity. That the total is kept shows that nothing is clipped.
void expect_spikes_conserved(const Lines& scenario, const std::string& context) {
  auto state = simulation(Lines{"Model/Name=malthus", "Parameters/r=0",
                                "Initial/P=rand() < 0.01 ? 1e3*rand_seed(1) : 0"} +
                          scenario);
  const double before = state.total("P");
  ASSERT_GT(before, 0);
  for (const double share : {1 / 3.0, 1.0}) {
    state.advance_to(share * state.end_time());
    expect_sound(state, context);
    EXPECT_NEAR(state.total("P") / before, 1, 1e-10) << context;
  }
}

TEST(Positivity, DiffusionOnKerguelenConservesSpikes) {
  for (const double step : {1e-3, 0.1, 3.0, 1e9}) {
    expect_spikes_conserved(
        Lines{kerguelen_domain(), "Parameters/d_p=2", "Zone ice/d_p=0.01"} + three_steps(step),
        fmt::to_string(step));
  }
}

TEST(Positivity, DiffusionOnRandomObtuseMeshesConservesSpikes) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    const auto power = [&](double low, double high) {
      return std::pow(10, uniform(random, low, high));
    };
    expect_spikes_conserved(
        Lines{domain_of(distorted_square(30, seed)),
              seed % 4 == 0 ? "Time/Scheme=lie" : "Time/Scheme=strang",
              fmt::format("Parameters/d_p={}*(1.1 + sin(9*y))", power(-3, 1)),
              fmt::format("Zone right/d_p={}", seed % 5 == 0 ? 0 : power(-3, 1))} +
            three_steps(power(-5, 2)),
        fmt::to_string(seed));
  }
}

TEST(Positivity, EveryModelFromPatchyStartsAtAnyStep) {
  std::mt19937 random(1);
  for (const Model& model : models()) {
    const fs::path scenario = write_file("model.prm", starter_scenario(model.name));
    // Without predators, Lotka and Volterra's prey truly pass 1e308 within 600 years.
    for (const double step : {1e-3, 0.1, 3.0, model.name == "lotka-volterra" ? 10.0 : 200.0}) {
      for (const char* scheme : {"Time/Scheme=strang", "Time/Scheme=lie"}) {
        Lines settings =
            Lines{scheme, "Domain/Cell size=1", "Zone barren/Where=x > 7"} + three_steps(step);
        for (const Species& species : model.species) {
          settings.push_back(
              fmt::format("Initial/{}=rand_seed({}) < 0.4 ? 0 : 10^(2 - 300*rand_seed({})^8)",
                          species.name, random(), random()));
          if (!species.capacity.empty())
            settings.push_back("Zone barren/" + species.capacity + "=0");
        }
        expect_sound(finished(Simulation(scenario, {.overrides = settings})),
                     fmt::format("{} {} {}", model.name, scheme, step));
      }
    }
  }
}

TEST(Positivity, TaxisConservesPredatorsAtAnyStrength) {
  const std::string marion =
      "Domain/Coastline=" + source_file("meshes/marion/coast.geojson").string();
  for (const Lines& domain :
       {Lines{"Domain/Cell size=0.5"},
        Lines{marion, "Domain/Cell size=0.8", "Initial/N=exp(-coast)", "Initial/P=1"}}) {
    for (const char* kappa : {"0.005", "5", "-1e3", "1e9"}) {
      auto state =
          simulation_of("prey_taxis/interval",
                        domain + Lines{"Parameters/e=0", "Parameters/m=0",
                                       std::string("Parameters/kappa=") + kappa, "Time/End=2"});
      const double before = state.total("P");
      state.advance_to(2);
      expect_sound(state, kappa);
      EXPECT_NEAR(state.total("P") / before, 1, 1e-10) << kappa;
    }
  }
}

TEST(Barrier, CatsNeverCrossLandWithoutPrey) {
  // The thesis's cells and diffusivity; a step of 30 makes the diffusion implicit.
  for (const char* step : {"0.01", "0.1", "30"}) {
    auto state = simulation_of(
        "thesis/fig_7_3_2", {std::string("Time/Step=") + step, "Time/End=300", "Output/Every=30"});
    for (int year = 30; year <= 300; year += 30) {
      state.advance_to(year);
      EXPECT_LT(state.total("C", "centre") / std::ranges::min(state.node_areas()), 1e-100) << step;
    }
    EXPECT_GT(state.total("B", "centre"), 0.5 * 150 * 0.09);
    if (step != std::string("30")) {
      EXPECT_GT(state.total("C", "rim"), 0.05);
    }
  }
}

TEST(Barrier, WithRabbitsTheyCross) {
  for (const char* step : {"Time/Step=0.01", "Time/Step=0.1"}) {
    EXPECT_GT(
        finished(simulation_of("thesis/fig_7_3_4", {"Time/End=90", step})).total("C", "centre"),
        1e-3)
        << step;
  }
}

TEST(Barrier, AFenceThatIsNotYetBuiltDoesNotHoldThemUp) {
  const Lines settled = {"Domain/Cell size=0.025", "Initial/R=K_r", "Release cats/Time=0",
                         "Time/End=45"};
  const auto cats = [&](const Lines& fence) {
    return finished(simulation_of("thesis/fig_7_3_5", settled + fence)).total("C", "centre");
  };
  EXPECT_NEAR(cats({"Fence/Zone=centre", "Fence/From=100"}) / cats({}), 1, 0.1);
  EXPECT_EQ(cats({"Fence/Zone=centre"}), 0);
}

TEST(Barrier, ThePrintedSchemeLeaks) {
  EXPECT_GT(finished(simulation_of("thesis/fig_7_3_2",
                                   {"Time/End=70", "Time/Step=0.05", "Time/Scheme=lie"}))
                .total("C", "centre"),
            1e-3);
}

TEST(SubstepRule, HasPositiveWeightsWithThePoissonMoments) {
  for (int passes = 3; passes < 600; ++passes) {
    const auto rule = solver::SubstepRule::with_substeps(passes);
    EXPECT_GE(std::ranges::min(rule.weights), -1e-15);
    EXPECT_GT(rule.reach, passes - std::sqrt(passes) - 0.3);
    std::array<double, 3> terms =
        rule.weights;  // factorial moment n of a Poisson distribution is reach^n
    for (int n = 0; n <= 3; ++n) {
      EXPECT_NEAR(terms[0] + terms[1] + terms[2], 1, 1e-10) << passes;
      for (int k = 0; k < 3; ++k) terms[k] *= (rule.powers[k] - n) / rule.reach;
    }
  }
}

TEST(Kernels, EveryInstructionSetGivesTheSameResult) {
  const auto run = [] {
    return finished(simulation_of("thesis/fig_7_4_5", {"Domain/Cell size=0.05", "Time/End=5"}));
  };
  const Simulation best = run();
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Simulation other = run();
    for (const std::string& species : best.species())
      EXPECT_NEAR(other.total(species) / best.total(species), 1, 1e-11) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace skerry::test
