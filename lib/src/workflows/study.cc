#include <skerry/study/study.h>
#include "mesh/topology.h"

#include "formula/text.h"
#include "model/rate_importer.h"
#include "output/provenance.h"
#include "support/stopping.h"
#include "support/text.h"
#include "support/threads.h"
#include "workflows/implementations.h"

namespace skerry {

std::shared_ptr<const Study::Implementation> Study::Implementation::make(
    const scenario::Section& document, std::shared_ptr<setup::MeshCache> meshes, unsigned threads,
    const Notify& notify, const StopCheck& should_stop, bool chooses_cells) {
  std::optional<workflows::Proposal> proposal;
  setup::Warnings warnings(setup::listener(notify));
  std::optional<setup::CompiledScenario> compiled;
  std::map<fs::path, std::string> checksums;
  with_threads(threads, [&] {
    with_stop_check(should_stop, [&] {
      scenario::Scenario scenario = scenario::interpret(document);
      for (const fs::path& file : scenario.data_files)
        checksums[file] = output::checksum_of_data(file);
      if (scenario.domain.has_automatic_cells) {
        workflows::ResolutionSearch search(scenario, *meshes);
        if (chooses_cells) {
          search.complete();
          proposal = search.proposal();
        }
        scenario = search.proposal().resolution.applied_to(std::move(scenario));
        scenario.config.has_provisional_cells = !chooses_cells;
      }
      setup::AssembledMesh mesh = meshes->mesh_for(scenario, warnings.listener());
      compiled.emplace(std::move(scenario), std::move(mesh), warnings.listener());
      compiled->warn_of_patches(warnings.listener());
    });
  });
  const auto study = std::make_shared<Implementation>(
      Implementation{std::move(*compiled), std::move(meshes), threads, warnings.heard(), checksums,
                     chooses_cells, proposal});
  // The companions belong to the study, so their pointer to its scenario must not own it.
  study->companions = std::make_shared<const workflows::Companions>(
      study->compiled.scenario(),
      workflows::SharedScenario(workflows::SharedScenario(), &study->compiled));
  return study;
}

void Study::Implementation::require_same_files() const {
  for (const auto& [file, checksum] : checksums) {
    if (output::checksum_of_data(file) != checksum)
      refuse({file.string()}, "has changed since this study was made. Load the scenario again.");
  }
}

Values Study::Implementation::parameters() const {
  Values values;
  for (const auto& [name, setting] : compiled.scenario().statement.parameters)
    values[name] = to_number(setting.value).value_or(NAN);
  for (const scenario::Zone& zone : compiled.scenario().zones) {
    for (const auto& [name, setting] : zone.parameters)
      values[model::parameter_key(zone.name.value, name)] = to_number(setting.value).value_or(NAN);
  }
  return values;
}

Study::Study(const Scenario& scenario, const Options& options, const StopCheck& should_stop)
    : implementation_(Implementation::make(scenario.implementation().with(options.overrides),
                                           std::make_shared<setup::MeshCache>(), options.threads,
                                           options.notify, should_stop, options.chooses_cells)) {}

Simulation Study::start(const Values& values) const {
  return Simulation(Simulation::Implementation::start(implementation_, values));
}

RunResult Study::write_results(const RunOptions& options) const {
  implementation_->require_same_files();
  RunOptions own = options;
  if (own.threads == 0) own.threads = implementation_->threads;
  return workflows::recorded_run(
      [&] { return scenario().implementation().with(options.overrides); },
      implementation_->meshes.get(), own);
}

Scenario Study::scenario() const {
  return Scenario(
      Scenario::Implementation{without_defaults(implementation_->compiled.scenario().document)});
}

Study Study::variant(const Scenario& scenario, const Notify& notify,
                     const StopCheck& should_stop) const {
  implementation_->require_same_files();
  Study other = *this;
  other.implementation_ = Implementation::make(scenario.implementation().document,
                                               implementation_->meshes, implementation_->threads,
                                               notify, should_stop, implementation_->chooses_cells);
  return other;
}

std::vector<std::string> Study::species() const {
  return model::species_names(implementation_->compiled.scenario().model());
}

std::vector<std::string> Study::zones() const { return implementation_->space().part.zone_names(); }
double Study::end_time() const { return implementation_->compiled.config().time.end; }
Values Study::parameters() const { return implementation_->parameters(); }
std::vector<Transition> Study::transitions() const {
  const setup::CompiledScenario& compiled = implementation_->compiled;
  const Model& model = compiled.config().model();
  if (!model.transitions.empty()) return model.transitions;
  const solver::EquationSystem system = compiled.system({}, compiled.config());
  std::vector<Transition> found;
  for (auto [change, rate] :
       system.transitions_in(system.zones.front(), compiled.config().chance)) {
    if (change.actor)
      rate = substitute(
          rate, {{model::density_with_actor(*system.graph), system.densities[*change.actor]}});
    const char* const kind = change.is_net  ? "growth"
                             : change.ends  ? "change"
                             : change.actor ? "birth"
                                            : "immigration";
    found.push_back({kind + std::to_string(found.size() + 1),
                     model::transition_text(change, formula::to_text(rate), model)});
  }
  return found;
}

std::vector<Diagnostic> Study::diagnostics() const { return implementation_->warnings; }

std::vector<std::string> Study::warnings() const { return texts_of(diagnostics()); }
int Study::dimension() const { return implementation_->space().part.dimension; }
std::vector<double> Study::node_areas() const { return implementation_->space().mass; }

std::vector<std::array<double, 2>> Study::nodes() const {
  std::vector<std::array<double, 2>> result;
  for (const Point p : implementation_->space().part.nodes) result.push_back({p.x, p.y});
  return result;
}

std::vector<std::array<int, 3>> Study::cells() const {
  std::vector<std::array<int, 3>> result;
  for (const mesh::Cell& cell : implementation_->space().part.cells) result.push_back(cell.nodes);
  return result;
}

std::vector<int> Study::cell_zones() const {
  std::vector<int> result;
  for (const mesh::Cell& cell : implementation_->space().part.cells) result.push_back(cell.zone);
  return result;
}

std::vector<int> Study::node_islands() const {
  const setup::ZonedMesh& zoned = implementation_->compiled.zoned();
  const std::vector<int> of_node = mesh::uncut_islands(zoned.mesh, zoned.links).of_node;
  std::vector<int> result;
  for (const int node : implementation_->space().global_node) result.push_back(of_node[node] + 1);
  return result;
}

std::string Study::crs() const {
  const std::optional<geo::Crs>& system = implementation_->space().part.crs;
  return system ? system->wkt() : "";
}

std::vector<std::array<double, 2>> Study::lon_lat() const {
  const mesh::Mesh& mesh = implementation_->space().part;
  if (!mesh.crs) return {};
  std::vector<Point> places = mesh.nodes;
  geo::Transform(*mesh.crs, geo::Crs::lon_lat())(places);
  std::vector<std::array<double, 2>> result;
  result.reserve(places.size());
  for (const Point p : places) result.push_back({p.x, p.y});
  return result;
}

}  // namespace skerry
