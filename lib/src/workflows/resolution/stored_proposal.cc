// The names here are part of the checkpoint's format.
#include "workflows/resolution/search.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {
namespace {

nlohmann::json stored_resolution(const Resolution& resolution) {
  std::vector<std::array<double, 4>> grading;
  for (const auto& [at, radius, size] : resolution.grading)
    grading.push_back({at.x, at.y, radius, size});
  const scenario::Time& time = resolution.time;
  return {{"cell", resolution.cell},
          {"zone_share", resolution.zone_share},
          {"grading", grading},
          {"end", time.end},
          {"step", time.step.value_or(0)},
          {"tolerance", time.tolerance},
          {"scheme", time.scheme},
          {"least_steps", time.least_steps},
          {"class_widths", resolution.class_widths}};
}

Resolution restored_resolution(const nlohmann::json& stored) {
  Resolution resolution{stored.at("cell"),
                        stored.at("zone_share"),
                        HUGE_VAL,
                        {},
                        {stored.at("end"), std::nullopt, stored.at("tolerance"),
                         stored.at("scheme"), stored.at("least_steps")},
                        stored.at("class_widths")};
  if (const double step = stored.at("step"); step > 0) resolution.time.step = step;
  for (const auto& [x, y, radius, size] :
       stored.at("grading").get<std::vector<std::array<double, 4>>>())
    resolution.grading.push_back({{x, y}, radius, size});
  return resolution;
}

}  // namespace

nlohmann::json stored_proposal(const Proposal& proposal) {
  nlohmann::json trials = nlohmann::json::array();
  for (const accuracy::Trial& trial : proposal.trials) {
    nlohmann::json figures = nlohmann::json::array();
    for (const accuracy::Figure& figure : trial.figures)
      figures.push_back({figure.kind, figure.species, figure.zone, figure.value});
    trials.push_back({{"cell", trial.cell}, {"step", trial.step}, {"figures", figures}});
  }
  return {{"resolution", stored_resolution(proposal.resolution)},
          {"step_scale", proposal.step_scale},
          {"trials", trials},
          {"chaotic", proposal.chaotic},
          {"chooses_steps", proposal.chooses_steps},
          {"largest_cell", std::min(proposal.largest_cell, 1e300)},
          {"is_irregular", proposal.is_irregular},
          {"may_be_refined", proposal.may_be_refined},
          {"for_replicates", proposal.for_replicates ? stored_resolution(*proposal.for_replicates)
                                                     : nlohmann::json()}};
}

Proposal restored_proposal(const nlohmann::json& stored) {
  Proposal proposal;
  proposal.resolution = restored_resolution(stored.at("resolution"));
  proposal.largest_cell = stored.at("largest_cell");
  proposal.is_irregular = stored.at("is_irregular");
  stored.at("step_scale").get_to(proposal.step_scale);
  stored.at("chaotic").get_to(proposal.chaotic);
  stored.at("chooses_steps").get_to(proposal.chooses_steps);
  stored.at("may_be_refined").get_to(proposal.may_be_refined);
  if (!stored.at("for_replicates").is_null())
    proposal.for_replicates = restored_resolution(stored.at("for_replicates"));
  for (const nlohmann::json& trial : stored.at("trials")) {
    proposal.trials.push_back({trial.at("cell"), trial.at("step"), {}});
    for (const nlohmann::json& figure : trial.at("figures"))
      proposal.trials.back().figures.push_back(
          {figure.at(0), figure.at(1), figure.at(2), figure.at(3)});
  }
  return proposal;
}

}  // namespace skerry::workflows
