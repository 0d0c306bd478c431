// The operator that deal.II assembles from a species' weak form, against the one that runs step
// with.
#include "processes/user/weak_form_terms.h"
#include "solver/transport/conductance.h"
#include "solver/transport/shore_terms.h"
#include "support/sorted.h"
#include "tools/fixtures.h"
#include "workflows/implementations.h"

namespace skerry::test {
namespace {

/// The largest difference between the two, in the conductances, the losses and the inflows.
std::array<double, 3> differences(const std::string& domain, const Lines& settings) {
  const Study study = study_of(custom_model({"u=0"}) +
                               Lines{domain, "Time/End=1", "Shore/Loss=c", "Shore/Inflow=q",
                                     "Parameters/c=0.5", "Parameters/q=2"} +
                               settings);
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  const setup::ZonedMesh& zoned = compiled.zoned();
  const solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  const solver::DiscreteProblem& problem = evolution.problem();

  fem::SpeciesForm form = processes::form_of(0, problem.config, problem.system, zoned);
  for (const mesh::ShoreFacet& facet : zoned.shoreline.facets) {
    const auto [a, b] = mesh::ends_of(zoned.mesh, facet);
    const Point middle = midpoint(zoned.mesh.nodes[a], zoned.mesh.nodes[b]);
    const solver::ShoreFormulas& shore =
        problem.system.zones[zoned.mesh.cells[facet.cell].zone].shores.front();
    form.loss.push_back(solver::evaluate(shore.loss, {&middle, 1}, zoned.map_variables, 0).front());
    form.inflow.push_back(
        solver::evaluate(shore.inflow, {&middle, 1}, zoned.map_variables, 0).front());
  }
  const fem::SpeciesOperator assembled = assemble_operator(zoned.mesh, zoned.shoreline, form);

  solver::EdgeRates rates = solver::Conductance(problem, 0, zoned.map_variables).at({}, 0);
  solver::ShoreTerms shores(problem, 0, zoned.map_variables);
  shores.add_losses(rates, 0);
  const solver::Field inflows = shores.inflows_at(0);

  const fem::Discretisation& space = *problem.space;
  std::map<mesh::Facet, double> stepped;
  for (int e = 0; e < std::ssize(space.edges); ++e)
    stepped[{space.global_node[space.edges[e][0]], space.global_node[space.edges[e][1]]}] =
        rates[2 * e];
  std::array<double, 3> largest{};
  for (const auto& [nodes, value] : assembled.edges)
    largest[0] = std::max(largest[0], std::abs(value - stepped[nodes]));
  for (int node = 0; space.owns(node); ++node) {
    largest[1] = std::max(largest[1],
                          std::abs(assembled.loss[space.global_node[node]] - rates.to_sea[node]));
    largest[2] =
        std::max(largest[2], std::abs(assembled.inflow[space.global_node[node]] - inflows[node]));
  }
  return largest;
}

TEST(SpeciesOperator, IsThatOfTheFastPathForCoefficientsByZone) {
  EXPECT_THAT(differences(domain_of(distorted_square(12, 1)),
                          {"Zone right/d_u=7", "Zone right/c=3", "Zone left/q=1 + y"}),
              testing::Each(testing::Lt(1e-9)));
}

/// One reads a smooth diffusivity at the centres of the cells, and the other at the middles of the
/// edges.
TEST(SpeciesOperator, ApproachesTheFastPathForASmoothDiffusivity) {
  std::vector<double> errors;
  for (const char* cell : {"0.1", "0.05", "0.025"})
    errors.push_back(differences("Domain/Shape=rectangle", {std::string("Domain/Cell size=") + cell,
                                                            "Parameters/d_u=2 + sin(x + 2*y)"})[0]);
  expect_order(errors, 1);
}

TEST(SpeciesOperator, RefusesDiffusionThatIsNegativeInSomeDirection) {
  const Study study =
      study_of(custom_model({"u=0"}) + Lines{domain_of(distorted_square(4, 1)), "Time/End=1"});
  const setup::ZonedMesh& zoned = study.implementation().compiled.zoned();
  const auto assemble = [&](double diffusivity) {
    assemble_operator(zoned.mesh, zoned.shoreline,
                      fem::SpeciesForm{std::vector(zoned.mesh.cells.size(), diffusivity)});
  };
  EXPECT_NO_THROW(assemble(0));
  EXPECT_THAT(refusal([&] { assemble(-0.1); }), HasSubstr("negative in some direction"));
}

}  // namespace
}  // namespace skerry::test
