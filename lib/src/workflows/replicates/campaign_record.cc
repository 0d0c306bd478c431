#include "workflows/replicates/campaign_record.h"

#include "solver/traps/sessions.h"
#include "support/csv.h"
#include "support/per_cent.h"
#include "workflows/replicates/statistics.h"

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>
#include <set>

namespace skerry::workflows {
namespace {

using Json = nlohmann::ordered_json;
using scenario::Item;

bool has_a_pair(const model::SpeciesList& lineage, const stochastic::Target& target,
                const stochastic::Population& population) {
  std::set<stochastic::Marks::Sex> sexes;
  for (const std::size_t s : lineage) {
    for (const auto& [node, count, marks] : population.node_counts[s]) {
      if (target.shares()[node] > 0) sexes.insert(marks.sex);
    }
  }
  return sexes.size() > 1;
}

double nights_of(const scenario::RunConfig& run, const solver::State& accounts, std::size_t c) {
  const std::size_t lead = run.lead_of(c);
  double nights = 0;
  for (const scenario::Trap& trap : run.controls[c].traps)
    nights += solver::Sessions(run.controls[c], trap)
                  .nights_by(std::min(accounts.time, accounts.stops[lead]));
  for (const scenario::PerItem& year : accounts.used[lead]) nights += year[Item::night];
  return nights;
}

std::string range_text(const Json& found, const std::function<std::string(double)>& text_of) {
  const std::string low = text_of(found["q05"]);
  const std::string high = text_of(found["q95"]);
  if (low == high) return low;
  return fmt::format("{} (in 90% of the replicates, {} to {})", text_of(found["q50"]), low, high);
}

}  // namespace

solver::State accounts_of(const solver::State& state, const stochastic::Population& population) {
  const std::size_t controls = state.removed.size();
  solver::State accounts;
  accounts.time = state.time;
  accounts.used = state.used;
  accounts.used.resize(controls);
  for (std::size_t c = 0; c < controls; ++c) {
    accounts.removed.push_back(state.removed[c] + population.removed[c]);
    accounts.found.push_back(state.found[c] + population.found[c]);
    // A rule belongs to the individuals if it has a stop among them.
    const bool is_own = !population.stops.empty() && population.stops[c] < HUGE_VAL;
    accounts.stops.push_back(is_own ? population.stops[c] : state.stop_of(c));
    if (population.used.empty()) continue;
    std::vector<scenario::PerItem>& years = accounts.used[c];
    years.resize(std::max(years.size(), population.used[c].size()));
    for (std::size_t year = 0; year < population.used[c].size(); ++year)
      std::ranges::transform(years[year], population.used[c][year], years[year].begin(),
                             std::plus());
  }
  return accounts;
}

CampaignRecord::CampaignRecord(const scenario::RunConfig& config,
                               std::vector<model::SpeciesList> lineages)
    : config_(config),
      lineages_(std::move(lineages)),
      entries_(solver::cost_entries(config, config.time.end, {}, {})),
      years_(entries_.empty() ? 0 : entries_.back().year + 1) {}

void CampaignRecord::note(const solver::State& state, const stochastic::Population& population,
                          const scenario::RunConfig& run, const stochastic::Failures& failures,
                          std::span<const stochastic::Target> targets,
                          const std::vector<bool>& is_left, std::span<double> numbers) const {
  for (std::size_t k = 0; k < lineages_.size(); ++k) {
    if (is_left[k])
      numbers[of_lineage(k) + static_cast<std::size_t>(failures.reason(k, population))] = 1;
    numbers[of_lineage(k) + no_pair] = has_a_pair(lineages_[k], targets[k], population) ? 0 : 1;
  }
  const solver::State accounts = accounts_of(state, population);
  for (std::size_t c = 0; c < run.controls.size(); ++c) {
    const std::span<double> own = numbers.subspan(of_control(c));
    const double planned = std::min(run.controls[c].period.to, state.time);
    const double stop = accounts.stops[run.lead_of(c)];
    const auto left = population.left_at_stop.find(c);
    own[ended] = std::min(stop, planned);
    own[is_stopped] = stop < run.controls[c].period.to && stop <= state.time * (1 + 1e-11) ? 1 : 0;
    own[is_too_soon] = left != population.left_at_stop.end() && left->second > 0 ? 1 : 0;
    own[met] = accounts.removed[c] + accounts.found[c];
    own[nights] = nights_of(run, accounts, c);
    own[cost] = solver::control_cost(run, accounts, c);
    numbers[person_days()] += solver::control_person_days(run, accounts, c);
  }
  for (const solver::CostEntry& entry :
       solver::cost_entries(run, state.time, accounts.stops, accounts.used)) {
    const auto listed = std::ranges::find_if(entries_, [&](const solver::CostEntry& other) {
      return other.year == entry.year && other.item == entry.item && other.name == entry.name;
    });
    // A posterior draw may move a date into a year that the scenario's own values leave empty.
    if (listed == entries_.end()) continue;
    const std::span<double> own = numbers.subspan(of_entry(listed - entries_.begin()));
    own[quantity] += entry.quantity;
    own[money] += entry.cost;
    own[labour] += entry.person_days;
    numbers[of_year(entry.year)] += entry.cost;
    numbers[of_year(entry.year) + 1] += entry.person_days;
  }
}

void CampaignRecord::add_to_eradication(std::size_t lineage, std::span<const Statistics> found,
                                        Json& entry) const {
  if (config_.chance.females < 1) entry["no_pair"] = found[of_lineage(lineage) + no_pair].mean;
  if (std::ranges::none_of(config_.controls, [&](const scenario::Control& control) {
        return std::ranges::count(lineages_[lineage], control.species) > 0 &&
               control.kind != scenario::Control::Kind::catches &&
               control.period.from <= config_.time.end;
      }))
    return;
  for (std::size_t k = 0; k < stochastic::failure_names.size(); ++k)
    entry["failures"][stochastic::failure_names.at(k)] = found[of_lineage(lineage) + k].mean;
}

void CampaignRecord::add_to_summary(std::span<const Statistics> found, Json& summary) const {
  summary["person_days"] = json_of(found[person_days()]);
  for (std::size_t c = 0; c < config_.controls.size(); ++c) {
    const scenario::Control& control = config_.controls[c];
    const std::span<const Statistics> own = found.subspan(of_control(c));
    Json entry = {{"name", control.name},
                  {"species", config_.model().species[control.species].name},
                  {control.removes ? "removed" : "found", json_of(own[met])},
                  {"cost", json_of(own[cost])}};
    if (!control.traps.empty()) entry["nights"] = json_of(own[nights]);
    if (control.until)
      entry.update({{"stopped", own[is_stopped].mean}, {"ended", json_of(own[ended])}});
    if (control.until && config_.chance.has_individuals(control.species))
      entry["stopped_too_soon"] = own[is_too_soon].mean;
    summary["controls"].push_back(entry);
  }
  for (std::size_t year = 0; year < years_; ++year)
    summary["years"].push_back({{"year", year + 1},
                                {"from", static_cast<double>(year) * solver::cost_period(config_)},
                                {"cost", json_of(found[of_year(year)])},
                                {"person_days", json_of(found[of_year(year) + 1])}});
}

std::string CampaignRecord::costs_file(std::span<const Statistics> found) const {
  std::string text = "year,from,control,item,quantity,cost,person_days,cost_q05,cost_q95\n";
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    const solver::CostEntry& entry = entries_[k];
    const std::span<const Statistics> own = found.subspan(of_entry(k));
    text += fmt::format("{},{:.12g},{},{},{:.9g},{:.9g},{:.9g},{:.9g},{:.9g}\n", entry.year + 1,
                        static_cast<double>(entry.year) * solver::cost_period(config_),
                        csv_text(entry.name), scenario::item_names.at(entry.item),
                        own[quantity].mean, own[money].mean, own[labour].mean,
                        own[money].quantiles[0], own[money].quantiles[2]);
  }
  return text;
}

std::string failures_text(const Json& eradication) {
  std::string text;
  if (eradication.contains("no_pair"))
    text = fmt::format("  The chance that no pair is left to breed is {}.\n",
                       per_cent(eradication["no_pair"]));
  if (!eradication.contains("failures") || eradication["probability"] == 1) return text;
  constexpr std::array<const char*, stochastic::failure_names.size()> phrases = {
      "survivors in a gap", "animals that avoid the method",
      "stopping too soon",  "bait that ran out",
      "reinvasion",         "animals that were exposed and escaped by luck"};
  std::multimap<double, const char*, std::greater<>> reasons;
  for (std::size_t k = 0; k < phrases.size(); ++k)
    reasons.emplace(eradication["failures"][stochastic::failure_names.at(k)], phrases.at(k));
  std::vector<std::string> parts;
  for (const auto& [share, phrase] : reasons) {
    if (share > 0) parts.push_back(fmt::format("{} in {}", phrase, per_cent(share)));
  }
  return text + fmt::format("  The campaign fails through {} of the replicates.\n",
                            fmt::join(parts, ", "));
}

std::string campaign_text(const Json& chance, const Calendar& calendar) {
  const auto date_of = [&](double time) { return calendar.text_of(time, 3); };
  const auto amount_of = [](double amount) {
    return fmt::format(fmt::runtime(amount >= 1e3 ? "{:.0f}" : "{:.4g}"), amount);
  };
  std::string text;
  for (const Json& control : chance.value("controls", Json::array())) {
    if (!control.contains("stopped")) continue;
    text += fmt::format("The control '{}' ends at {}. Its rule stops it in {} of the replicates",
                        control["name"].get<std::string>(), range_text(control["ended"], date_of),
                        per_cent(control["stopped"]));
    if (control.contains("stopped_too_soon"))
      text +=
          fmt::format(", and in {} too soon, with some {} left",
                      per_cent(control["stopped_too_soon"]), control["species"].get<std::string>());
    text += ".\n";
  }
  if (chance["cost"]["mean"] > 0)
    text += fmt::format("The cost is {}.\n", range_text(chance["cost"], amount_of));
  if (chance.contains("person_days") && chance["person_days"]["mean"] > 0)
    text += fmt::format("The person-days are {}.\n", range_text(chance["person_days"], amount_of));
  return text;
}

}  // namespace skerry::workflows
