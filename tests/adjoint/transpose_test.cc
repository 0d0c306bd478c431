// The dot-product test. For a linear step F and its adjoint F*, <w, F u> = <F* w, u> for all u and
// w.
#include "adjoint/costate.h"
#include "tools/fixtures.h"
#include "workflows/implementations.h"

#include <numeric>

namespace skerry::test {
namespace {

double inner(const solver::Field& a, const solver::Field& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// <F* w, u> / <w, F u> over the stages of one step, for a rough density u and rough weights w.
double ratio_of_products(const Lines& settings) {
  const Study study = study_of(custom_model({"u=-0.3*u"}) +
                               Lines{"Domain/Shape=rectangle", "Domain/Extent=2, 1",
                                     "Domain/Cell size=0.1", "Parameters/d_u=0.05",
                                     "Initial/u=1 + rand()", "Time/End=1", "Time/Step=0.01"} +
                               settings);
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  const solver::State first = evolution.start();
  solver::State last = first;
  solver::Recording recording{{}, true, {}};
  evolution.set_recording(&recording);
  evolution.step(last);

  const solver::DiscreteProblem& problem = evolution.problem();
  const adjoint::Context context{problem, problem.system, compiled.zoned().map_variables};
  std::map<solver::StageKind, std::unique_ptr<adjoint::StageAdjoint>> adjoints;
  adjoints[solver::StageKind::reaction] = reaction_adjoint(context, false);
  adjoints[solver::StageKind::movement] = movement_adjoint(context);
  adjoints[solver::StageKind::jumping] = jumping_adjoint(context);
  std::mt19937 random(1);
  solver::Field weights = context.zeros();
  for (int node = 0; problem.space->owns(node); ++node) weights[node] = uniform(random, 0, 1);
  adjoint::Costate costate{{weights}, {}, {}, {}, {}};
  const std::vector<solver::RecordedStage>& stages = recording.recorded_stages;
  for (std::size_t k = stages.size(); k-- > 0;)
    adjoints.at(stages[k].kind)
        ->apply_adjoint(k > 0 ? stages[k - 1].after : first, stages[k], costate);
  EXPECT_NE(last.fields, first.fields);
  return inner(costate.fields.front(), first.fields.front()) / inner(weights, last.fields.front());
}

TEST(Transposes, PassTheDotProductTest) {
  const Lines zone = {"Zone east/Where=x > 1"};
  for (const Lines& settings :
       {Lines{}, Lines{"Parameters/d_u=0.05 * (1 + x) * (1 + t)"},
        Lines{"Movement u/Drift=0.4, -0.2 * x"},
        // At a jump in preference the adjoint steps implicitly, and so must the run.
        zone + Lines{"Parameters/d_u=50", "Parameters/g=1", "Zone east/g=3",
                     "Movement u/Preference=g * (1 + y)"},
        zone + Lines{"Fence/Zone=east", "Fence/Permeability=0.3"}, Lines{"Shore/Loss=0.5"},
        Lines{"Jump/Rate=0.5", "Jump/Scale=0.4"}})
    EXPECT_NEAR(ratio_of_products(settings), 1, 1e-9) << testing::PrintToString(settings);
}

}  // namespace
}  // namespace skerry::test
