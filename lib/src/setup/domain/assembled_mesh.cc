#include "setup/domain/assembled_mesh.h"

#include "formula/parser.h"
#include "geo/layer.h"
#include "output/provenance.h"
#include "solver/formulas.h"
#include "support/memory.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

/// The capacity of the cache. Sampling over Cell size makes a mesh for every run, and those meshes
/// must not accumulate.
constexpr std::size_t most_kept = 16;

constexpr std::ptrdiff_t fewest_cells_for_a_rank = 8;

/// A cache key that says which zones are separated from which, as by a diffusivity of 0. An extra,
/// last name stands for all zones that have no section in the scenario.
std::string walls_of(const scenario::Scenario& scenario) {
  if (scenario.zones.empty()) return {};
  std::vector<std::string> names;
  for (const scenario::Zone& zone : scenario.zones) names.push_back(zone.name.value);
  names.emplace_back("\n");
  try {
    return fmt::to_string(fmt::join(solver::habitats_of(scenario, names, true), " "));
  } catch (const InputError&) {
    // A formula may be valid only in the real zones. The whole scenario is then the key, so that
    // the mesh is not shared.
    return to_text(scenario.document);
  }
}

/// Returns two cache keys: one for the Domain alone, and one that adds everything else that shapes
/// the mesh. Each consists of the scenario's text and the checksums of the files that it names.
std::pair<std::string, std::string> keys_of(const scenario::Scenario& scenario) {
  std::string domain;
  std::string rest;
  // Automatic cells are fitted to the lethal land that the parameters' formulas may draw.
  bool uses_parameters = scenario.domain.has_automatic_cells;
  for (const scenario::Zone& zone : scenario.zones) {
    rest += zone.name.value + "\n" + zone.where.value + "\n";
    for (const std::string& word : formula::identifiers_in(zone.where.value)) {
      uses_parameters = uses_parameters || scenario.statement.parameters.contains(word) ||
                        zone.parameters.contains(word);
    }
  }
  for (const scenario::Movement& movement : scenario.config.movements) {
    rest += movement.preference.value + "\n";
    uses_parameters = uses_parameters || !movement.preference.value.empty();
  }
  rest += walls_of(scenario) + (scenario.config.weak_form_terms.empty() ? "" : "all edges");
  for (const scenario::RasterField& raster : scenario.rasters)
    rest += raster.variables.front() + raster.variables.back() +
            output::checksum_of_data(raster.source.file) + "\n";
  for (const scenario::Fence& fence : scenario.config.fences) {
    rest += fence.line.value + "\n" + fence.zone.value + "\n";
    if (!fence.line.value.empty())
      rest += output::checksum_of_data(geo::layer_request(fence.line.value).file);
  }
  for (const scenario::Section& section : scenario.document.sections) {
    if (section.kind == "Domain") domain = to_text(section);
    if (section.kind == "Rasters" ||
        (uses_parameters && (section.kind == "Parameters" || section.kind == "Zone")))
      rest += to_text(section);
  }
  for (const fs::path& file : scenario.domain.files) domain += output::checksum_of_data(file);
  domain += fmt::format("{} {}", scenario.domain.island.cell_size.value,
                        scenario.domain.island.coast_size.value);
  for (const auto& entry : scenario.domain.island.zone_sizes) domain += " " + entry.second.value;
  rest += fmt::format("{} {}\n", scenario.domain.coarsenings, scenario.domain.refines_borders);
  for (const auto& [at, radius, size] : scenario.domain.grading)
    rest += fmt::format("{} {} {} {}\n", at.x, at.y, radius, size);
  return {domain, domain + rest};
}

/// Returns the cached product for `key` and repeats its notes, or else makes and caches it.
template <class Entries, class Make>
auto remembered(Entries& entries, const std::string& key, const Notify& notify, Make make) {
  if (const auto found = entries.find(key); found != entries.end()) {
    std::ranges::for_each(found->second.notes, notify);
    return found->second.product;
  }
  if (entries.size() == most_kept) entries.clear();
  Diagnostics notes;
  auto product = make([&](const Diagnostic& note) {
    notes.push_back(note);
    notify(note);
  });
  entries[key] = {product, notes};
  return product;
}

}  // namespace

AssembledMesh assemble(const scenario::Scenario& scenario, std::shared_ptr<const mesh::Mesh> domain,
                       const Notify& notify, const Communicator& ranks) {
  std::shared_ptr<const ZonedMesh> zoned;
  ranks.together([&] {
    if (!domain) domain = std::make_shared<const mesh::Mesh>(load_domain(scenario.domain, notify));
    zoned = std::make_shared<const ZonedMesh>(*domain, scenario, notify);
  });
  AssembledMesh assembled = assemble(zoned, scenario, ranks);
  assembled.domain = std::move(domain);
  return assembled;
}

AssembledMesh assemble(const std::shared_ptr<const ZonedMesh>& zoned,
                       const scenario::Scenario& scenario, const Communicator& ranks) {
  return_free_memory();
  const fem::Edges edges =
      scenario.config.weak_form_terms.empty() ? fem::Edges::coupled : fem::Edges::all;
  const bool is_shared = std::ssize(zoned->mesh.cells) >= fewest_cells_for_a_rank * ranks.size();
  const auto discrete_space = std::make_shared<const solver::DiscreteSpace>(fem::discretise(
      zoned->mesh, zoned->shoreline, zoned->links, is_shared ? ranks : Communicator(), edges));
  return {nullptr, zoned, discrete_space};
}

AssembledMesh MeshCache::mesh_for(const scenario::Scenario& scenario, const Notify& notify) {
  const auto [domain_key, key] = keys_of(scenario);
  const std::scoped_lock lock(mutex_);
  const auto domain = remembered(domains_, domain_key, notify, [&](const Notify& own) {
    return std::make_shared<const mesh::Mesh>(ungraded_domain(scenario.domain, own));
  });
  return remembered(meshes_, key, notify, [&](const Notify& own) {
    return assemble(scenario,
                    needs_grading(scenario.domain)
                        ? std::make_shared<const mesh::Mesh>(graded(*domain, scenario.domain))
                        : domain,
                    own);
  });
}

}  // namespace skerry::setup
