#include "workflows/fit/numbers_left.h"

#include "support/csv.h"
#include "support/per_cent.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;

/// [history] Returns one figure of each.
template <class Figure>
std::vector<double> over_histories(const Estimate& estimate, Figure figure) {
  std::vector<double> values;
  for (const History& history : estimate.histories.all) values.push_back(figure(history));
  return values;
}

std::vector<double> totals_at(const FitCensus& census, const Estimate& estimate, std::size_t time,
                              std::size_t subject) {
  return over_histories(estimate, [&](const History& history) {
    return history.totals[time * census.subjects.size() + subject];
  });
}

double mean_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// The quantiles are values that occur, so those of whole animals are whole.
Json statistics_of(const Subject& subject, double time, std::vector<double> values) {
  std::ranges::sort(values);
  Json entry = {{"species", subject.name}, {"time", time}, {"mean", mean_of(values)}};
  for (const auto& [name, share] :
       {std::pair{"q025", 0.025}, {"q05", 0.05}, {"q50", 0.5}, {"q95", 0.95}, {"q975", 0.975}})
    entry[name] = values[static_cast<std::size_t>(share * static_cast<double>(values.size()))];
  return entry;
}

/// Adds the probability that none is left, with its Monte Carlo error from the means of batches.
void add_absence(const Subject& subject, std::vector<double> totals, Json& entry) {
  constexpr std::size_t batches = 20;
  entry["absent"] = entry["absent_se"] = nullptr;
  if (!subject.has_individuals) return;
  for (double& total : totals) total = total < 0.5 ? 1 : 0;
  const double share = mean_of(totals);
  entry["absent"] = share;
  double squares = 0;
  const std::size_t size = totals.size() / batches;
  for (std::size_t k = 0; k < batches && size > 0; ++k)
    squares += std::pow(mean_of(std::span(totals).subspan(k * size, size)) - share, 2);
  if (size > 0) entry["absent_se"] = std::sqrt(squares / (batches * (batches - 1)));
}

/// Writes a number of animals with no more digits than an estimate deserves.
std::string animals_text(double count) {
  const double unit = std::pow(10, std::floor(std::log10(std::max(count, 1e-300))) - 2);
  return count < 1000
             ? fmt::format("{:.{}f}", count, count < 10 && std::floor(count) < count ? 1 : 0)
             : fmt::format("{:.12g}", unit * std::round(count / unit));
}

std::string range_text(const Json& entry, bool is_trusted) {
  const std::string median = animals_text(entry["q50"]);
  if (!is_trusted) return "perhaps " + median;
  return entry["q025"] == entry["q975"]
             ? median
             : fmt::format("{} (95% interval: {} to {})", median, animals_text(entry["q025"]),
                           animals_text(entry["q975"]));
}

std::string sentences_for(const Subject& subject, const Json& were, const Json& left,
                          const Calendar& calendar, bool is_trusted) {
  std::string text =
      fmt::format("At {}{}, the number of {} was {}.", calendar.text_of(were["time"]),
                  subject.is_hunted ? ", before the first catch" : "", subject.name,
                  range_text(were, is_trusted));
  if (subject.is_hunted) text += fmt::format(" {:.12g} were caught.", subject.caught);
  text += fmt::format(" At {}, the number left is {}.", calendar.text_of(left["time"]),
                      range_text(left, is_trusted));
  if (!is_trusted) return text;
  if (!subject.has_individuals)
    return text + " For the chance that none is left, make them individuals, with Chance/Species.";
  return text + fmt::format(" The chance that none is left is {}.",
                            left["absent"] == 0   ? "under 0.1%"
                            : left["absent"] == 1 ? "over 99.9%"
                                                  : per_cent(left["absent"]));
}

/// Six digits keep the file small, and whole numbers whole.
Json brief(std::span<const double> values) {
  Json list = Json::array();
  for (const double value : values)
    list.push_back(std::floor(value) == value ? value : number({fmt::format("{:.6g}", value)}));
  return list;
}

}  // namespace

void add_numbers_left(const InverseProblem& inverse_problem, const Estimate& estimate, Json& fit) {
  const FitCensus& census = inverse_problem.observation_operator.census();
  const scenario::Scenario& scenario = inverse_problem.compiled.scenario();
  const std::vector<std::string> failures = failures_of(estimate.tests, scenario);
  fit["trusted"] = failures.empty();
  Json& headline = fit["headline"] = Json::array();
  if (!failures.empty())
    headline.push_back("This fit fails its own tests, so its intervals are not the answer: " +
                       failures.front());
  Json were = Json::array();
  Json caught = Json::array();
  Json left = Json::array();
  for (std::size_t k = 0; k < census.subjects.size() && !estimate.histories.all.empty(); ++k) {
    const Subject& subject = census.subjects[k];
    if (!is_reported(subject)) continue;
    were.push_back(statistics_of(
        subject, subject.first_time,
        over_histories(estimate, [&](const History& history) { return history.were[k]; })));
    caught.push_back({{"species", subject.name}, {"count", subject.caught}});
    const std::vector<double> totals = totals_at(census, estimate, census.times.size() - 1, k);
    left.push_back(statistics_of(subject, census.times.back(), totals));
    add_absence(subject, totals, left.back());
    headline.push_back(sentences_for(subject, were.back(), left.back(), scenario.statement.calendar,
                                     failures.empty()));
  }
  if (!left.empty()) fit.update({{"were", were}, {"caught", caught}, {"left", left}});
}

std::string totals_file(const InverseProblem& inverse_problem, const Estimate& estimate) {
  if (estimate.histories.all.empty()) return {};
  const FitCensus& census = inverse_problem.observation_operator.census();
  std::string text = "time,species,mean,q05,q50,q95\n";
  for (std::size_t time = 0; time < census.times.size(); ++time) {
    for (std::size_t k = 0; k < census.subjects.size(); ++k) {
      const Json own = statistics_of(census.subjects[k], 0, totals_at(census, estimate, time, k));
      text +=
          fmt::format("{},{},{:.6g},{:.6g},{:.6g},{:.6g}\n", census.times[time],
                      csv_text(census.subjects[k].name), own["mean"].get<double>(),
                      own["q05"].get<double>(), own["q50"].get<double>(), own["q95"].get<double>());
    }
  }
  return text;
}

std::string state_file(const InverseProblem& inverse_problem, const Estimate& estimate) {
  const scenario::RunConfig& config = inverse_problem.compiled.config();
  if (estimate.histories.all.empty() || (!inverse_problem.filter && !inverse_problem.year_effects))
    return {};
  const FitCensus& census = inverse_problem.observation_operator.census();
  Json state = {{"format_version", 1},     {"time", census.times.back()},
                {"times", census.times},   {"draws", estimate.histories.draws},
                {"years", Json::object()}, {"totals", Json::array()}};
  for (std::size_t p = 0; p < config.chance.years.size(); ++p) {
    Json& rows = state["years"][config.chance.years[p].parameter.value];
    for (const History& history : estimate.histories.all) rows.push_back(brief(history.years[p]));
  }
  for (std::size_t k = 0; k < census.subjects.size() && inverse_problem.filter; ++k) {
    Json entry;
    for (const std::size_t s : census.subjects[k].species)
      entry["species"].push_back(config.model().species[s].name);
    for (const History& history : estimate.histories.all) {
      std::vector<double> totals;
      for (std::size_t time = 0; time < census.times.size(); ++time)
        totals.push_back(history.totals[time * census.subjects.size() + k]);
      entry["values"].push_back(brief(totals));
    }
    state["totals"].push_back(std::move(entry));
  }
  return state.dump() + "\n";
}

}  // namespace skerry::workflows
