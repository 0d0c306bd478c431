#include <set>
#include "report/data.h"
#include "report/wording.h"
#include "support/per_cent.h"

#include <fmt/format.h>

#include <cmath>

namespace skerry::report {
namespace {

/// Formats a value with thousands separators and three significant digits, since a model's forecast
/// is no more accurate than that.
std::string amount(double value) {
  if (value < 1000 || value >= 1e12) return fmt::format("{:.3g}", value);
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return fmt::to_string(
      fmt::group_digits(static_cast<std::uint64_t>(std::round(value / unit) * unit)));
}

std::string listed(const std::vector<std::string>& items) {
  constexpr std::size_t most = 4;
  if (items.size() > most)
    return fmt::format("{} and {} other zones",
                       fmt::join(items.begin(), items.begin() + most - 1, ", "),
                       items.size() - most + 1);
  return items.size() == 1
             ? items.front()
             : fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "),
                           items.back());
}

class Narrator {
 public:
  explicit Narrator(const Json& run)
      : run_(run), summary_(run.at("summary")), calendar_(calendar_of(run.at("settings"))) {}

  [[nodiscard]] std::string subject(const std::string& name) const {
    for (const Json& species : summary_.at("species")) {
      if (species.at("name") == name && species.at("meaning") != name) return species.at("meaning");
    }
    return name;
  }

  [[nodiscard]] std::string at(double time) const {
    return (calendar_.start() ? "on " : "at ") + when(time);
  }

  [[nodiscard]] std::string when(double time) const {
    if (calendar_.start()) return calendar_.day_of(time);
    return fmt::format(
        "{} {:.4g}",
        summary_.at("crs").is_null() ? "t =" : summary_.at("time_unit").get<std::string>(), time);
  }

  [[nodiscard]] std::string story(const std::string& name) const {
    const auto totals =
        run_.at("totals").at("values").at("all").at(name).get<std::vector<double>>();
    const double peak = std::ranges::max(totals);
    std::string text = subject(name) + ": ";
    if (subject(name) != name)
      text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
    if (subject(name).starts_with("part of ")) text = name + " (" + subject(name) + "): ";
    const double arrival = event("arrivals", name, "all");
    if (peak == 0 && std::isnan(arrival)) return text + "absent throughout.";
    text += std::isnan(arrival) ? amount(totals.front()) + " at the start"
                                : "first present " + at(arrival);
    if (peak > 1.1 * std::max(totals.front(), totals.back())) text += ", a peak of " + amount(peak);
    if (const double end = event("extinctions", name, "all"); !std::isnan(end))
      return text + ", and extinct by " + when(end) + ".";
    text += ", and " + amount(totals.back()) + " " + at(summary_.at("end")) + change(totals) + ".";
    for (const auto& [kind, verb] : {std::pair("arrivals", " They reach "),
                                     std::pair("extinctions", " They are lost from ")}) {
      std::vector<std::string> zones;
      for (const auto& zone : summary_.at("zones").items()) {
        const double time = event(kind, name, zone.key());
        if (!std::isnan(time) && time != arrival)
          zones.push_back("“" + zone.key() + "” by " + when(time));
      }
      if (!zones.empty()) text += verb + listed(zones) + ".";
    }
    return text;
  }

 private:
  [[nodiscard]] double event(const char* kind, const std::string& species,
                             const std::string& zone) const {
    for (const Json& entry : summary_.at(kind)) {
      if (entry.at("species") == species && entry.at("zone") == zone) return entry.at("time");
    }
    return NAN;
  }

  static std::string change(const std::vector<double>& totals) {
    const double ratio = totals.back() / totals.front();
    std::string text = ratio < 0.99 ? fmt::format(", {:.3g}% fewer", 100 * (1 - ratio)) : "";
    const auto late = std::span(totals).last(std::max<std::size_t>(2, totals.size() / 8));
    const double swing = std::ranges::max(late) - std::ranges::min(late);
    if (swing <= 0.05 * std::ranges::max(late)) return text;
    if (std::abs(late.back() - late.front()) < 0.8 * swing) return text + " and fluctuating";
    return text + (late.back() > late.front() ? " and still rising" : " and still falling");
  }

  const Json& run_;
  const Json& summary_;
  Calendar calendar_;
};

std::string eradication_sentence(const Json& chance, const std::string& lineage,
                                 const Narrator& narrator) {
  std::vector<std::string> subjects;
  Json entry;
  for (const Json& member : chance.at("eradication")) {
    if (member.at("lineage") != lineage) continue;
    subjects.push_back(narrator.subject(member.at("species")));
    entry = member;
  }
  std::string text = fmt::format(
      "The chance that no {} are left{} {} is {}. With {} replicates, sampling alone puts it "
      "between {} and {}.",
      listed(subjects), entry.value("where", ""), narrator.at(entry.at("time")),
      per_cent(entry.at("probability")),
      fmt::group_digits(chance.at("replicates").get<std::size_t>()),
      per_cent(entry.at("interval").at(0)), per_cent(entry.at("interval").at(1)));
  if (const Json varied = entry.value("if_animals_vary", Json()); !varied.is_null())
    text += fmt::format(
        " That takes all animals as equally easy to catch, unless a control says otherwise. With a "
        "Variation of {:g}, it is {}.",
        varied.at("variation").get<double>(), per_cent(varied.at("probability")));
  const Json& times = entry.at("time_to_eradication");
  const std::string anywhere =
      entry.value("where", "").empty()
          ? ""
          : " The chance that none are left anywhere is " + per_cent(entry.at("everywhere")) + ".";
  if (!times.at("q50").is_number() || times.at("q50") == 0) return text + anywhere;
  text += " In half of them the last one is gone by " + narrator.when(times.at("q50"));
  return text +
         (times.at("q95").is_number() ? ", and in 95% by " + narrator.when(times.at("q95")) : "") +
         "." + anywhere;
}

std::string forecast_sentence(const Json& chance, const Narrator& narrator) {
  std::vector<std::string> ranges;
  const auto figure = [](double total) {
    return total < 100 ? fmt::format("{:.3g}", total)
                       : fmt::to_string(fmt::group_digits(static_cast<std::uint64_t>(
                             std::min(std::stod(fmt::format("{:.3g}", total)), 1e19))));
  };
  for (const auto& item : chance.at("totals").items())
    ranges.push_back(fmt::format("{} to {} {}", figure(item.value().at("q05")),
                                 figure(item.value().at("q95")), narrator.subject(item.key())));
  return fmt::format(
      "Allowing for what the fit leaves uncertain, there is a chance of 90% of {} {}.",
      listed(ranges), narrator.at(chance.at("time")));
}

std::string survey_sentence(const Json& survey, const Narrator& narrator) {
  std::string text = fmt::format(
      "If the survey “{}” finds no {}, the chance that none are left rises from {} to {}.",
      survey.at("survey").get<std::string>(), narrator.subject(survey.at("species")),
      per_cent(survey.at("prior")), per_cent(survey.at("probability")));
  for (const std::string level : {"95", "99"}) {
    const Json& nights = survey.at("nights_for_" + level);
    if (nights.is_null()) return text + " These sites alone cannot make it " + level + "%.";
    if (nights > 0)
      text += fmt::format(" To be {}% sure takes {} more night(s).", level, nights.get<double>());
  }
  return text;
}

}  // namespace

std::vector<std::string> chance_sentences(const Json& run) {
  const Narrator narrator(run);
  std::vector<std::string> sentences;
  if (run.contains("chance")) {
    const Json& chance = run.at("chance");
    std::set<std::string> told;
    for (const Json& entry : chance.at("eradication")) {
      if (told.insert(entry.at("lineage")).second)
        sentences.push_back(eradication_sentence(chance, entry.at("lineage"), narrator));
    }
    if (chance.value("posterior", false)) sentences.push_back(forecast_sentence(chance, narrator));
  }
  for (const Json& survey : run.value("surveys", Json::array()))
    sentences.push_back(survey_sentence(survey, narrator));
  return sentences;
}

std::vector<std::string> outcome_sentences(const Json& run) {
  const Json& summary = run.at("summary");
  const Narrator narrator(run);
  std::vector<std::string> sentences;
  for (const Json& species : summary.at("species"))
    sentences.push_back(narrator.story(species.at("name")));
  for (const Json& action : summary.at("management")) {
    const std::string cost =
        action.at("cost") > 0 ? ", at a cost of " + amount(action.at("cost")) : "";
    const std::string name = action.at("name").get<std::string>();
    if (action.contains("found")) {
      sentences.push_back(fmt::format("The control “{}” finds {} {}{}.", name,
                                      amount(action.at("found")),
                                      narrator.subject(action.at("species")), cost));
      continue;
    }
    sentences.push_back(action.at("kind") == "fence"
                            ? fmt::format("The plan includes the fence “{}”{}.", name, cost)
                            : fmt::format("The control “{}” removes {} {}{}.", name,
                                          amount(action.at("removed")),
                                          narrator.subject(action.at("species")), cost));
  }
  for (const Json& shore : summary.value("shores", Json::array())) {
    std::vector<std::string> parts;
    if (shore.at("arrived") > 0) parts.push_back("brings " + amount(shore.at("arrived")));
    if (shore.at("lost") > 0 || parts.empty()) parts.push_back("takes " + amount(shore.at("lost")));
    const std::string name = shore.at("name").get<std::string>();
    sentences.push_back(fmt::format("The shore{} {} {}.", name.empty() ? "" : " “" + name + "”",
                                    fmt::join(parts, " and "),
                                    narrator.subject(shore.at("species"))));
  }
  for (const Json& jump : summary.value("jumps", Json::array())) {
    const std::string name = jump.at("species");
    const Json& islands = summary.at("islands");
    const auto count = [&](auto holds) {
      return std::ranges::count_if(
          islands, [&](const Json& island) { return holds(island.at("species").at(name)); });
    };
    const std::string title = jump.at("name");
    std::string text =
        fmt::format("The jumps{} lose {} {} at sea", title.empty() ? "" : " “" + title + "”",
                    amount(jump.at("lost")), narrator.subject(name));
    if (islands.size() > 1) {
      text += fmt::format(
          ", and take {} to another island. They reach {} more of the {} islands, and {} are free "
          "of them at the end",
          amount(jump.at("crossed")),
          count([](const Json& fate) { return fate.at("founders").is_number(); }), islands.size(),
          count([](const Json& fate) { return fate.at("present") == false; }));
    }
    sentences.push_back(text + ".");
  }
  return sentences;
}

}  // namespace skerry::report
