#include "processes/user/weak_form_terms.h"

#include "support/diagnostics.h"

namespace skerry::processes {
namespace {

/// Warn if the artificial diffusion exceeds this fraction of the stated diffusion.
constexpr double tolerable_added_share = 0.01;

/// [cell] Evaluates, at the cell's centre, the formula that `pick` selects for the cell's zone.
template <class Pick>
std::vector<double> at_cells(Pick pick, const solver::EquationSystem& system,
                             const setup::ZonedMesh& zoned) {
  const mesh::Mesh& mesh = zoned.mesh;
  std::vector<std::vector<Point>> centres(mesh.zones.size());
  for (const mesh::Cell& cell : mesh.cells) centres[cell.zone].push_back(mesh.centre(cell));
  std::vector<std::vector<double>> by_zone;
  for (std::size_t z = 0; z < centres.size(); ++z) {
    const formula::Expression coefficient = pick(system.zones[z]);
    if (coefficient.depends(formula::on_time | formula::on_age))
      throw InputError(
          "this term is assembled once, so neither its coefficients nor the species' diffusivity "
          "can vary with time or age.");
    by_zone.push_back(solver::evaluate(coefficient, centres[z], zoned.map_variables, 0));
  }
  std::vector<double> values;
  std::vector<std::size_t> next(centres.size());
  for (const mesh::Cell& cell : mesh.cells) values.push_back(by_zone[cell.zone][next[cell.zone]++]);
  return values;
}

void say_what_was_added(const fem::SpeciesOperator& assembled, const std::string& species,
                        const Place& place, const Notify& notify) {
  const auto [xx, xy, yy] = assembled.added;
  const double share = (xx + yy) / (assembled.stated[0] + assembled.stated[2]);
  if (!(std::abs(share) > 1e-9))
    return notify(note_at(place, "no diffusion had to be added to keep {} non-negative.", species));
  const std::string added = fmt::format(
      "to keep {} non-negative, diffusion was added. Its mean tensor over the land has xx = "
      "{:.6g}, xy = {:.6g} "
      "and yy = {:.6g}. Its trace is {:.3g}% of that of the stated tensor.",
      species, xx, xy, yy, 100 * share);
  notify(std::abs(share) <= tolerable_added_share
             ? note_at(place, "{}", added)
             : warning_at(place,
                          "{} Smaller cells do not lessen it. Use a mesh whose edges follow the "
                          "direction of the fastest diffusion.",
                          added));
}

void assemble_operators(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  for (const WeakFormTerm& term : request.config.weak_form_terms) {
    if (supports.operators.contains(term.species)) continue;
    fem::SpeciesOperator assembled = blame(term.place, [&] {
      return assemble_operator(
          request.zoned.mesh, request.zoned.shoreline,
          form_of(term.species, request.config, request.system, request.zoned));
    });
    say_what_was_added(assembled, name_of_species(request.config, term.species), term.place,
                       request.notify);
    supports.operators[term.species] =
        std::make_shared<const std::vector<fem::EdgeConductance>>(std::move(assembled.edges));
  }
}

}  // namespace

fem::SpeciesForm form_of(std::size_t species, const RunConfig& config,
                         const solver::EquationSystem& system, const setup::ZonedMesh& zoned) {
  fem::SpeciesForm form{at_cells(
      [&](const solver::ZoneSystem& zone) { return zone.typed_mobilities[species].diffusivity; },
      system, zoned)};
  for (std::size_t k = 0; k < config.weak_form_terms.size(); ++k) {
    const WeakFormTerm& term = config.weak_form_terms[k];
    if (term.species != species) continue;
    std::vector<std::vector<double>> by_cell(zoned.mesh.cells.size());
    for (std::size_t n = 0; n < term.coefficients.size(); ++n) {
      const std::vector<double> values =
          at_cells([&](const solver::ZoneSystem& zone) { return zone.term_coefficients[k][n]; },
                   system, zoned);
      for (std::size_t cell = 0; cell < values.size(); ++cell)
        by_cell[cell].push_back(values[cell]);
    }
    form.terms.push_back({term.integral, std::move(by_cell)});
  }
  return form;
}

Definition weak_form_process() { return {.place = assemble_operators}; }

}  // namespace skerry::processes
