// A process that is registered from outside, and the typed results.
#include <skerry/model/process.h>
#include <skerry/study/fit.h>
#include "tools/fixtures.h"

namespace skerry::test {
namespace {

/// Each section has the one form that its key names.
Forms one_form(const Process::Settings& keys) {
  const std::string& form = keys.at("Form");
  const std::string& size = keys.at("Size");
  Forms forms;
  if (form == "transition") forms.transitions.push_back({"change", "u -> v at " + size});
  if (form == "death") forms.transitions.push_back({"death", "u -> at " + size});
  if (form == "drift") forms.drifts.push_back({"u", size});
  if (form == "shore") forms.shore_fluxes.push_back({"landing", "u", size});
  if (form == "kernel") forms.kernels.push_back({"blown", "u", "2", size});
  if (form == "gain") forms.gains.push_back({"u", "0.5", size, "10"});
  if (form == "term") forms.weak_form_terms.push_back({"u", {}, {}});
  if (form == "none") throw InputError("there is no such form.");
  return forms;
}

[[maybe_unused]] const bool has_trial_process = register_process(
    {"Trial",
     "For the tests.",
     {{"Form", "Which form."}, {"Size", "Its number.", "1", Key::Quantity::length}},
     one_form});

/// One animal, spread as a narrow Gaussian in the middle of a long interval.
Lines on_a_line(const Lines& settings) {
  return Lines{"Domain/Shape=interval",
               "Domain/Extent=20",
               "Domain/Cell size=0.02",
               "Model/Name=custom",
               "Model/Species=u, v",
               "Model/Transitions/death=v -> at 0",
               "Parameters/d_u=0.1",
               "Parameters/d_v=0.1",
               "Initial/u=exp(-(x - 10)^2 / 0.5) / sqrt(0.5 * pi)",
               "Time/End=1",
               "Time/Tolerance=1e-6"} +
         settings;
}

double moment(const Simulation& run, int power) {
  const std::vector<double> areas = run.node_areas();
  const std::vector<double> density = run.density("u");
  const auto nodes = run.nodes();
  double sum = 0;
  for (std::size_t node = 0; node < nodes.size(); ++node)
    sum += areas[node] * density[node] * std::pow(nodes[node][0] - 10, power);
  return sum;
}

TEST(OwnProcess, EachFormHasItsExactEffect) {
  EXPECT_NEAR(finished(on_a_line({"Trial/Form=transition", "Trial/Size=0.7"})).total("v"),
              -std::expm1(-0.7), 1e-5);
  EXPECT_NEAR(finished(on_a_line({"Trial/Form=shore", "Trial/Size=3"})).total("u"), 1 + 2 * 3,
              1e-8);
  EXPECT_NEAR(finished(on_a_line({"Trial/Form=gain", "Trial/Size=4"})).total("u"), 1 + 4, 1e-8);
  // The variance is that of the start, of the diffusion, and of two jumps of 0.5 km.
  EXPECT_NEAR(moment(finished(on_a_line({"Trial/Form=kernel", "Trial/Size=500 m"})), 2),
              0.25 + 0.2 + 2 * 0.25, 2e-3);
}

TEST(OwnProcess, VelocitiesAddUp) {
  EXPECT_NEAR(moment(finished(on_a_line({"Trial a/Form=drift", "Movement u/Drift=-0.25",
                                         "Trial b/Form=drift", "Trial b/Size=0.5"})),
                     1),
              1.25, 1e-6);
}

TEST(OwnProcess, WhatCannotBeDoneIsRefusedAtItsSection) {
  const auto refusal_of = [](const Lines& settings) {
    return refusal([&] { simulation(on_a_line(settings)); });
  };
  EXPECT_THAT(refusal_of({"Trial x/Form=none"}),
              AllOf(HasSubstr("Trial x"), HasSubstr("no such form")));
  EXPECT_THAT(refusal_of({"Trial/Size=2"}), HasSubstr("Form is missing"));
  EXPECT_THAT(refusal_of({"Trial/Form=death"}), HasSubstr("as a Removal"));
  EXPECT_THAT(refusal_of({"Trial/Form=term"}), HasSubstr("two dimensions"));
  EXPECT_THAT(refusal([] {
                register_process({"control", "", {}, one_form});
              }),
              HasSubstr("is taken"));
}

TEST(Diagnostics, OfALateEventNameItsSection) {
  const Study study =
      study_of(on_a_line({"Control late/Species=u", "Control late/Rate=1", "Control late/From=5"}));
  EXPECT_THAT(study.diagnostics(),
              testing::ElementsAre(testing::Field(&Diagnostic::key, HasSubstr("Control late"))));
}

TEST(Overrides, RemoveANestedSubsection) {
  const Lines as_rates = {"Model/Transitions=", "Model/Rates/u=-u", "Model/Rates/v=0"};
  EXPECT_NEAR(finished(on_a_line(as_rates)).total("u"), std::exp(-1), 1e-6);
}

TEST(Diagnostics, HaveASeverityAndAPlace) {
  const fs::path table = write_file("short.csv", "time,rain\n0,1\n0.5,2\n");
  const Study study = study_of(
      on_a_line({"Series/rain=" + table.string(), "Control/Species=u", "Control/Rate=rain"}));
  ASSERT_EQ(study.diagnostics().size(), 1);
  const Diagnostic found = study.diagnostics().front();
  EXPECT_TRUE(found.is_warning());
  EXPECT_EQ(found.key, "Series/rain");
  EXPECT_THAT(found.message, testing::Not(HasSubstr("warning")));
  const Notify of_text = [&](const std::string& text) {
    EXPECT_EQ(text, study.warnings().front());
  };
  of_text(found);
}

TEST(TypedResults, AFitNeedsNoFolder) {
  const fs::path counts = write_file("counts.csv", "time,count\n1,30\n2,50\n");
  const Study study =
      study_of({"Domain/Shape=point", "Model/Name=custom", "Model/Species=u", "Model/Rates/u=0",
                "Parameters/n=10", "Initial/u=n", "Unknown n/Prior=uniform(1, 200)",
                "Observations/File=" + counts.string(), "Observations/Expected=u",
                "Observations/Error=poisson", "Time/End=2"});
  const FitResult result = fit(study, {});
  // The posterior is a gamma distribution with the shape 81 and the rate 2.
  EXPECT_NEAR(result.estimates.at(0).best, 40, 1e-3);
  EXPECT_NEAR(result.estimates.at(0).mean, 40.5,
              4 * 4.5 / std::sqrt(result.estimates.at(0).bulk_ess));
  EXPECT_GE(result.draws.size(), 400);
}

}  // namespace
}  // namespace skerry::test
