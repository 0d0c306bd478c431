#include <skerry/deal_ii/space.h>

#include "fem/deal_ii/triangulation.h"
#include "solver/transport/conductance.h"
#include "solver/transport/shore_terms.h"
#include "support/text.h"
#include "workflows/implementations.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include "scenario/capabilities.h"

namespace skerry::deal_ii {
namespace {

const setup::AssembledMesh& mesh_of(const Study& study, int dimension) {
  if (study.dimension() != dimension) {
    throw InputError(
        "this study has " + std::to_string(study.dimension()) +
        " dimension(s). Use Space<2> for a map or a rectangle, and Space<1> for an interval.");
  }
  return study.implementation().compiled.mesh();
}

/// Returns 0 at the sinks, where the species dies at once, and 1 at all other nodes.
solver::Field open_nodes(const workflows::Run& run, std::size_t species,
                         const solver::ShoreTerms& shores,
                         const solver::MapVariables& map_variables) {
  const solver::DiscreteProblem& problem = run.problem();
  std::vector<solver::Field> scratch;
  solver::Field open(problem.space->owned);
  problem
      .at_nodes([&](const solver::ZoneSystem& zone) { return zone.lethal[species]; }, map_variables)
      .evaluate(problem.interface_densities.as_seen(run.state.fields, run.state.time, scratch),
                run.state.time, open);
  for (double& value : open) value = value > 0 ? 0 : 1;
  shores.close_lethal_nodes(open);
  return open;
}

}  // namespace

template <int dim>
struct Space<dim>::Implementation {
  explicit Implementation(setup::AssembledMesh assembled)
      : mesh(std::move(assembled)),
        linear(mesh.zoned->mesh, mesh.zoned->shoreline, {fem::hilbert_order(mesh.zoned->mesh)}) {
    static_assert(fence == fem::not_a_shore);
    const fem::Discretisation& space = mesh.discrete_space->space;
    std::vector<int> local_of(space.owned);
    for (int node = 0; space.owns(node); ++node) local_of[space.global_node[node]] = node;
    std::vector<dealii::types::global_dof_index> numbers(space.owned);
    for (const auto& [node, dof] : linear.nodes_and_dofs) numbers[dof] = local_of[node];
    linear.dof_handler.renumber_dofs(numbers);

    dealii::DynamicSparsityPattern couplings(space.owned);
    dealii::DoFTools::make_sparsity_pattern(linear.dof_handler, couplings);
    for (const fem::InterfaceCoupling& link : space.links)
      couplings.add(space.edges[link.edge][0], space.edges[link.edge][1]);
    couplings.symmetrize();
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    for (int node = 0; space.owns(node); ++node) mass.set(node, node, space.mass[node]);
  }

  void require_same_mesh(const Simulation& run) const {
    if (run.implementation().run.problem().discrete_space != mesh.discrete_space)
      throw InputError(
          "this run is on another mesh. Start it from the study that the Space was made from.");
  }

  setup::AssembledMesh mesh;
  fem::LinearSpace<dim> linear;
  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> mass;
};

template <int dim>
Space<dim>::Space(const Study& study)
    : implementation_(std::make_unique<Implementation>(mesh_of(study, dim))) {}

template <int dim>
Space<dim>::~Space() = default;
template <int dim>
Space<dim>::Space(Space&& other) noexcept = default;
template <int dim>
Space<dim>& Space<dim>::operator=(Space&& other) noexcept = default;

template <int dim>
const dealii::Triangulation<dim>& Space<dim>::triangulation() const {
  return *implementation_->linear.triangulation;
}

template <int dim>
const dealii::DoFHandler<dim>& Space<dim>::dof_handler() const {
  return implementation_->linear.dof_handler;
}

template <int dim>
const dealii::Mapping<dim>& Space<dim>::mapping() const {
  return *implementation_->linear.mapping;
}

template <int dim>
const dealii::SparsityPattern& Space<dim>::sparsity_pattern() const {
  return implementation_->pattern;
}

template <int dim>
const dealii::SparseMatrix<double>& Space<dim>::mass_matrix() const {
  return implementation_->mass;
}

template <int dim>
dealii::types::material_id Space<dim>::material_id(const std::string& zone) const {
  const mesh::Mesh& mesh = implementation_->mesh.zoned->mesh;
  return mesh.zones[look_up({zone}, mesh.zone_names(), "zone")].id;
}

template <int dim>
std::set<dealii::types::boundary_id> Space<dim>::boundary_ids(const std::string& line) const {
  std::vector<std::string> names;
  std::set<dealii::types::boundary_id> ids;
  for (const mesh::Shoreline::Line& tagged : implementation_->mesh.zoned->shoreline.lines) {
    names.push_back(tagged.name);
    if (tagged.name == line) ids.insert(tagged.boundary_ids.begin(), tagged.boundary_ids.end());
  }
  look_up({line}, names, "line");
  return ids;
}

template <int dim>
Movement Space<dim>::movement(const Simulation& run, const std::string& species) const {
  implementation_->require_same_mesh(run);
  const std::size_t s = run.implementation().index_of(species);
  const workflows::Run& now = run.implementation().run;
  const fem::Discretisation& space = *now.problem().space;
  const solver::MapVariables& map_variables = implementation_->mesh.zoned->map_variables;
  const scenario::RunConfig& config = now.problem().config;
  require(scenario::Engine::sparse_matrix, config, s);
  if (now.problem().system.mobility_bands[config.species_of_group(s)].size() > 1 ||
      config.species_of_group(s) != s)
    throw InputError(
        species +
        " moves by its age, or is an age group, so no single matrix gives its movement. Ask "
        "for another species.");
  solver::EdgeRates edge_rates =
      solver::Conductance(now.problem(), s, map_variables).at(now.state.fields, now.state.time);
  solver::ShoreTerms shores(now.problem(), s, map_variables);
  shores.add_losses(edge_rates, now.state.time);

  Movement movement;
  movement.matrix.reinit(implementation_->pattern);
  for (int arc = 0; arc < 2 * std::ssize(space.edges); ++arc) {
    const int from = space.edges[arc / 2][arc % 2];
    movement.matrix.add(from, from, edge_rates[arc]);
    movement.matrix.add(space.edges[arc / 2][1 - arc % 2], from, -edge_rates[arc]);
  }
  for (std::size_t node = 0; node < edge_rates.to_sea.size(); ++node)
    movement.matrix.add(node, node, edge_rates.to_sea[node]);
  const solver::Field inflows = shores.inflows_at(now.state.time);
  movement.inflow = dealii::Vector<double>(inflows.begin(), inflows.end());
  const solver::Field open = open_nodes(now, s, shores, map_variables);
  for (int node = 0; space.owns(node); ++node) {
    if (open[node] == 0) movement.sinks[node] = 0;
  }
  return movement;
}

template <int dim>
dealii::Vector<double> Space<dim>::solution(const Simulation& run,
                                            const std::string& species) const {
  implementation_->require_same_mesh(run);
  const std::vector<double> density = run.density(species);
  dealii::Vector<double> values(density.begin(), density.end());
  return values;
}

template <int dim>
void Space<dim>::set_solution(Simulation& run, const std::string& species,
                              const dealii::Vector<double>& density) const {
  implementation_->require_same_mesh(run);
  run.set_density(species, {density.begin(), density.end()});
}

template class Space<1>;
template class Space<2>;

}  // namespace skerry::deal_ii
