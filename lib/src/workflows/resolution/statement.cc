#include "workflows/resolution/statement.h"

#include "accuracy/advice.h"
#include "accuracy/extrapolation.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

std::string share_text(double share) {
  return share >= 0.995 ? "over 99%"
         : share < 1e-6 ? "under 0.0001%"
                        : fmt::format("{:.2g}%", 100 * share);
}

std::string name_of(const accuracy::Figure& figure) {
  static const std::map<std::string, std::string> words = {
      {"final_total", "final total"}, {"peak_total", "peak"}, {"lowest_total", "lowest total"}};
  return fmt::format("the {} of {}{}",
                     words.contains(figure.kind) ? words.at(figure.kind) : figure.kind,
                     figure.species, figure.zone == "all" ? "" : " in " + quote(figure.zone));
}

std::string largest_error_text(const accuracy::FigureError& worst) {
  const double share = worst.relative(worst.error);
  return "The largest error is " + share_text(share) +
         (share < 1e-6 ? "" : ", in " + name_of(worst.figure));
}

std::string remedy_for(const accuracy::FigureError& worst, const scenario::RunConfig& config,
                       double cell, double step) {
  const bool for_cell = worst.by_cell > worst.by_step;
  const double excess =
      worst.relative(std::max(worst.by_cell, worst.by_step)) / config.accuracy.error;
  // Steps that are far too long converge at less than second order, so order 4/3 is assumed.
  const double order = for_cell ? 2 : config.time.scheme == scenario::Scheme::lie ? 1 : 4.0 / 3;
  const double share = std::clamp(std::pow(excess, -1 / order), 0.03, 0.5);
  if (for_cell) return accuracy::smaller_cells(config, share * cell);
  std::string classes;
  for (const scenario::Ages& ages : config.ages) {
    if (ages.has_cohorts)
      classes += fmt::format(", and the Class width of {}, which counts as a step, to {}",
                             config.model().species[ages.species].name,
                             accuracy::rounded_down(share * ages.width));
  }
  if (config.time.step && !config.is_well_mixed())
    return accuracy::shorter_steps(config, share * step) + classes;
  return "Set Time/Tolerance to " +
         accuracy::rounded_down(std::max(config.time.tolerance * std::pow(share, 3), 1e-13)) +
         " or less" + classes;
}

/// Crowding makes the outcome of a release at a point depend on the cell size, however small that
/// is.
std::string hint_on_releases(const scenario::RunConfig& config) {
  const bool has_point = std::ranges::any_of(config.releases, [](const scenario::Release& release) {
    return release.radius == 0 && !release.has_automatic_radius && release.count > 0;
  });
  return has_point && config.domain != scenario::DomainKind::point
             ? " A release at a point may be the cause: give it a Radius."
             : "";
}

ErrorStatement statement_with(accuracy::Errors errors, const std::string& text,
                              const Measurement& measurement, const scenario::RunConfig& config,
                              double cell) {
  ErrorStatement statement{std::move(errors)};
  statement.json["errors"] = errors_json(statement.errors);
  statement.json["accuracy"] = {
      {"allowed", config.accuracy.error},
      {"largest", accuracy::largest_share(statement.errors)},
      {"cell_size", cell > 0 ? cell : NAN},
      {"step", config.is_well_mixed() ? NAN : config.time.step.value_or(NAN)},
      {"statement", text}};
  statement.warnings = measurement.doubts;
  return statement;
}

std::string within_text(const scenario::RunConfig& config, const accuracy::FigureError& worst) {
  return fmt::format("Every figure is within {:g}%. {}.", 100 * config.accuracy.error,
                     largest_error_text(worst));
}

/// The largest error among the totals on the whole land, if it deserves a warning.
std::optional<accuracy::FigureError> alarming_error(accuracy::Errors errors,
                                                    const scenario::RunConfig& config) {
  std::erase_if(errors, [](const accuracy::FigureError& one) {
    return one.figure.zone != "all" || !one.figure.kind.ends_with("_total");
  });
  if (!(accuracy::largest_share(errors) > accuracy::warning_multiple * config.accuracy.error))
    return std::nullopt;
  return accuracy::largest(errors);
}

Diagnostic warning_of(const accuracy::FigureError& worst, const scenario::RunConfig& config,
                      double cell, double step) {
  const bool for_cell = worst.by_cell > worst.by_step;
  return warning("{} may be {} off, because the {}. {}.{}", name_of(worst.figure),
                 share_text(worst.relative(worst.error)),
                 for_cell ? "cells are too large" : "steps are too long",
                 remedy_for(worst, config, cell, step), for_cell ? hint_on_releases(config) : "");
}

}  // namespace

accuracy::Errors reported(accuracy::Errors errors) {
  std::erase_if(errors, [](const accuracy::FigureError& one) { return !one.figure.is_reported; });
  return errors;
}

nlohmann::ordered_json errors_json(const accuracy::Errors& errors) {
  nlohmann::ordered_json list = nlohmann::ordered_json::array();
  for (const auto& [figure, error, by_cell, by_step] : errors)
    list.push_back({{"kind", figure.kind},
                    {"species", figure.species},
                    {"zone", figure.zone},
                    {"value", figure.value},
                    {"error", error},
                    {"cell_error", by_cell},
                    {"step_error", by_step}});
  return list;
}

std::string advice_on(const accuracy::FigureError& worst, const scenario::RunConfig& config,
                      double cell, double step) {
  return fmt::format("{}, and is mostly the {}'s. {}.", largest_error_text(worst),
                     worst.by_cell > worst.by_step ? "cell" : "step",
                     remedy_for(worst, config, cell, step));
}

ErrorStatement statement_of(const Proposal& proposal, const Measurement& measurement,
                            const scenario::RunConfig& config) {
  accuracy::Errors errors = reported(proposal.errors_of(measurement, config));
  // Chaotic runs differ at random, so any two may happen to agree. All of them together show the
  // spread.
  for (accuracy::FigureError& one : errors) {
    for (const accuracy::Trial& trial : proposal.trials) {
      const auto other = std::ranges::find(trial.figures, one.figure.key(), &accuracy::Figure::key);
      if (proposal.chaotic.contains(one.figure.key()) && other != trial.figures.end())
        one.error = std::max(one.error, 1.5 * std::abs(other->value - one.figure.value));
    }
  }
  const accuracy::FigureError worst = accuracy::largest(errors);
  const double cell = proposal.resolution.cell;
  std::string text =
      fmt::format("Skerry chose cells of {:.3g}{}, with {:.0f} nodes", cell,
                  proposal.resolution.grading.empty() ? "" : " or less", measurement.nodes);
  text += !proposal.chooses_steps ? ". "
          : config.time.step      ? fmt::format(", and steps of {:.3g}. ", *config.time.step)
                                  : ", and adaptive steps. ";
  Diagnostics warnings;
  if (worst.relative(worst.error) <= config.accuracy.error) {
    text += within_text(config, worst);
  } else if (proposal.chaotic.contains(worst.figure.key())) {
    text += largest_error_text(worst) + ".";
    warnings.push_back(
        warning("the dynamics are chaotic, so no cells or steps can give {} more closely than to "
                "{}. Use means over time, as `skerry sweep` gives them.",
                name_of(worst.figure), share_text(worst.relative(worst.error))));
  } else if (proposal.curable_error(errors) > config.accuracy.error) {
    text += largest_error_text(worst) + ".";
    warnings.push_back(
        warning("within the work limit, {} could be found only to {}, and not to {:g}%. Raise "
                "Accuracy/Work limit, or accept a larger Accuracy/Error.{}",
                name_of(worst.figure), share_text(worst.relative(worst.error)),
                100 * config.accuracy.error, hint_on_releases(config)));
  } else {
    text += advice_on(worst, config, cell, measurement.step);
    if (const auto alarm = alarming_error(errors, config))
      warnings.push_back(warning_of(*alarm, config, cell, measurement.step));
  }
  ErrorStatement statement = statement_with(std::move(errors), text, measurement, config, cell);
  std::ranges::copy(warnings, std::back_inserter(statement.warnings));
  return statement;
}

ErrorStatement statement_of(const Companions& companions, const Companions::Subject& subject,
                            const scenario::RunConfig& config, double cell, double spare_work,
                            const Communicator& ranks) {
  const Measurement& measurement = subject.measurement;
  ErrorStatement statement;
  statement.warnings = measurement.doubts;
  if (!config.accuracy.is_estimated) return statement;
  accuracy::Errors errors;
  try {
    errors = reported(accuracy::errors_of(companions.trials_for(subject, spare_work, ranks), 0,
                                          order_in_steps(config)));
  } catch (const std::runtime_error& error) {
    statement.warnings.push_back(warning(
        "the errors of this run are unknown, since a run with finer cells or steps fails: {}",
        error.what()));
    return statement;
  }
  const accuracy::FigureError worst = accuracy::largest(errors);
  const bool is_within = worst.relative(worst.error) <= config.accuracy.error;
  statement = statement_with(
      errors,
      is_within ? within_text(config, worst) : advice_on(worst, config, cell, measurement.step),
      measurement, config, cell);
  if (const auto alarm = alarming_error(errors, config))
    statement.warnings.push_back(warning_of(*alarm, config, cell, measurement.step));
  return statement;
}

}  // namespace skerry::workflows
