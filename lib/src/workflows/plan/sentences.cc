#include "workflows/plan/sentences.h"

#include "support/per_cent.h"
#include "support/text.h"
#include "workflows/replicates/varied.h"

#include <fmt/format.h>

#include <numbers>
#include <numeric>

namespace skerry::workflows::planning {
namespace {

constexpr std::size_t most_listed = 6;

std::string listed(std::vector<std::string> items) {
  if (items.size() > most_listed + 1) {
    items[most_listed] = fmt::format("{} more", items.size() - most_listed);
    items.resize(most_listed + 1);
  }
  if (items.size() < 2) return items.empty() ? "" : items.front();
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

class Instruction {
 public:
  Instruction(const PlanningContext& context, const DecisionVariable& variable, const Plan& plan)
      : context_(context),
        variable_(variable),
        plan_(plan),
        least_(variable.mean(context.cheapest)) {}

  [[nodiscard]] std::string text() const {
    const std::string& name = variable_.name.value;
    const std::span<const double> values =
        std::span(plan_).subspan(variable_.first, variable_.slots());
    const auto [low, high] = std::ranges::minmax(values);
    const std::string period = variable_.is_always ? "" : " " + stretch(0, variable_.pieces);
    if (high - low <= 1e-3 * std::abs(high))
      return fmt::format("Set {} to {}{}{}.", name, value(variable_.mean(plan_)), as_date(low),
                         period);
    if (variable_.places() == 1) return fmt::format("Set {} to {}.", name, through_time());
    if (!variable_.lattice && variable_.pieces == 1)
      return fmt::format("Set {}{} to {}.", name, period, by_zone());
    return fmt::format("Set {}{} as the {} shows: {} on average, and between {} and {}.{}{}", name,
                       period, variable_.lattice ? "map" : "schedule",
                       amount(variable_.mean(plan_), 3), amount(low, 3), amount(high, 3), when(),
                       where());
  }

 private:
  [[nodiscard]] std::string value(double number) const {
    if (variable_.options == std::vector{0.0, 1.0}) return number > 0 ? "yes" : "no";
    const auto [low, high] =
        std::ranges::minmax(std::span(plan_).subspan(variable_.first, variable_.slots()));
    return amount(std::abs(number) < 1e-6 * (high - low) ? 0 : number,
                  variable_.slots() == 1 ? 4 : 3);
  }

  [[nodiscard]] std::string time(double t) const {
    const std::string day = context_.question.scenario().statement.calendar.day_of(t);
    return day.empty() ? "t = " + amount(t) : day;
  }

  /// The date in brackets if the range was given in dates, and otherwise an empty string.
  [[nodiscard]] std::string as_date(double number) const {
    return variable_.is_date ? " (" + time(number) + ")" : "";
  }

  [[nodiscard]] std::string stretch(std::size_t first, std::size_t last) const {
    return fmt::format("from {} to {}", time(variable_.border(first)),
                       time(variable_.border(last)));
  }

  /// Lists the values through time. Consecutive pieces are merged while they differ by less than a
  /// tolerance, which grows until the list is short.
  [[nodiscard]] std::string through_time() const {
    const std::span<const double> values =
        std::span(plan_).subspan(variable_.first, variable_.pieces);
    const auto [low, high] = std::ranges::minmax(values);
    for (double slack = 1e-3 * (high - low);; slack *= 1.5) {
      std::vector<std::string> parts;
      for (std::size_t first = 0, last = 0; first < values.size(); first = last) {
        while (last < values.size() &&
               std::abs(values[last] - values[first]) <= (variable_.is_smooth() ? slack : 0))
          ++last;
        const std::span<const double> own = values.subspan(first, last - first);
        const double mean = std::reduce(own.begin(), own.end()) / static_cast<double>(own.size());
        const auto [least, most] = std::ranges::minmax(own);
        parts.push_back(fmt::format("{}{} {}", most - least > 0.01 * (high - low) ? "about " : "",
                                    value(mean), stretch(first, last)));
      }
      if (parts.size() <= most_listed || !variable_.is_smooth()) return listed(parts);
    }
  }

  [[nodiscard]] std::string by_zone() const {
    std::map<double, std::vector<std::string>, std::greater<>> zones;
    for (std::size_t place = 0; place < variable_.places(); ++place)
      zones[number({fmt::format("{:.3g}", plan_[variable_.first + place])})].push_back(
          quote(variable_.zones[place]));
    std::vector<std::string> parts;
    parts.reserve(zones.size());
    for (const auto& [level, names] : zones) parts.push_back(value(level) + " in " + listed(names));
    if (parts.size() <= most_listed) return fmt::to_string(fmt::join(parts, "; "));
    parts.resize(most_listed);
    return fmt::format("{}; and less elsewhere, as the schedule shows", fmt::join(parts, "; "));
  }

  /// A sentence on the shortest interval that holds 80% of the effort.
  [[nodiscard]] std::string when() const {
    std::vector<double> sums = {0};
    for (std::size_t piece = 0; piece < variable_.pieces; ++piece)
      sums.push_back(sums.back() + std::abs(variable_.mean(plan_, piece) - least_));
    for (std::size_t length = 1; 5 * length < 4 * variable_.pieces; ++length) {
      std::size_t best = 0;
      for (std::size_t first = 0; first + length <= variable_.pieces; ++first) {
        if (sums[first + length] - sums[first] > sums[best + length] - sums[best]) best = first;
      }
      if (const double share = (sums[best + length] - sums[best]) / sums.back(); share >= 0.8)
        return fmt::format(" {:.0f}% of it falls {}.", 100 * share, stretch(best, best + length));
    }
    return variable_.pieces > 1 ? " It is spread over the whole period." : "";
  }

  [[nodiscard]] std::string where() const {
    const fem::Discretisation& space = context_.question.mesh().discrete_space->space;
    solver::Field effort(space.owned);
    for (std::size_t piece = 0; piece < variable_.pieces; ++piece)
      std::ranges::transform(
          effort, variable_.at_nodes(plan_, piece, space), effort.begin(),
          [&](double sum, double value) { return sum + std::abs(value - least_); });
    const double all =
        std::inner_product(space.mass.begin(), space.mass.end(), effort.begin(), 0.0);
    const double area = std::reduce(space.mass.begin(), space.mass.end());
    std::vector<std::size_t> order(space.owned);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t node) { return effort[node]; });
    double spent = 0;
    double covered = 0;
    Point offset;
    for (const std::size_t node : order) {
      covered += spent < all / 2 ? space.mass[node] : 0;
      spent += space.mass[node] * effort[node];
      offset = offset + space.mass[node] * (effort[node] / all - 1 / area) * space.part.nodes[node];
    }
    if (covered > 0.45 * area) return " It is nearly even over the land.";
    std::string text = fmt::format(" Half of it goes on {:.2g}% of the land", 100 * covered / area);
    if (norm(offset) > 0.08 * std::max(space.bounds.width(), space.bounds.height())) {
      constexpr std::array points = {"east", "north-east", "north", "north-west",
                                     "west", "south-west", "south", "south-east"};
      text += fmt::format(
          ", towards the {}",
          points.at((std::lround(std::atan2(offset.y, offset.x) * 4 / std::numbers::pi) + 8) % 8));
    }
    std::vector<double> levels;
    for (std::size_t z = 0; z < space.shares.size(); ++z) {
      double& level = levels.emplace_back();
      for (const auto& [node, mass] : space.shares[z])
        level += mass * effort[node] / space.zone_areas[z];
    }
    if (const auto most = std::ranges::max_element(levels); *most > 1.1 * all / area)
      text += "; it is densest in " + quote(space.part.zones[most - levels.begin()].name);
    return text + ".";
  }

  const PlanningContext& context_;
  const DecisionVariable& variable_;
  const Plan& plan_;
  double least_;
};

std::string outcome_text(const scenario::Goal& goal, double value) {
  return goal.eradicated ? per_cent(value) : amount(value);
}

std::string comparison(const scenario::Goal& goal, const Json& plan, const Json& other) {
  const double difference = plan["objective"].get<double>() - other["objective"].get<double>();
  const std::string figure = outcome_text(goal, other["objective"]);
  if (std::abs(difference) <= 1e-5 * std::abs(plan["objective"].get<double>()))
    return figure + ", the same";
  return fmt::format("{}, so the plan {} {}", figure,
                     (difference > 0) == goal.maximises ? "gains" : "loses",
                     difference_text(goal, std::abs(difference)));
}

}  // namespace

std::string amount(double value, int digits) {
  std::string text = fmt::format("{:.{}g}", value, digits);
  if (std::abs(value) < 1000 || !(std::abs(value) < 1e13)) return text;
  text = fmt::format("{:.0f}", number({text}));
  for (auto at = std::ssize(text) - 3; at > (value < 0 ? 1 : 0); at -= 3) text.insert(at, ",");
  return text;
}

std::string difference_text(const scenario::Goal& goal, double difference) {
  return goal.eradicated ? amount(100 * difference, 3) + " points" : amount(difference, 3);
}

std::vector<std::string> instructions(const PlanningContext& context, const Plan& plan) {
  std::vector<std::string> sentences;
  for (const DecisionVariable& variable : context.choices.variables)
    sentences.push_back(Instruction(context, variable, plan).text());
  return sentences;
}

std::vector<std::string> outcome_sentences(const scenario::Goal& goal, const Json& plan) {
  std::string lead =
      fmt::format("With this plan, {} is {}", plan["goal"]["subject"].get<std::string>(),
                  outcome_text(goal, plan["objective"]));
  if (plan["cost"] != 0 || goal.budget < HUGE_VAL)
    lead += fmt::format(". It costs {}{}{}", amount(plan["cost"]),
                        goal.discount > 0 ? " at present value" : "",
                        goal.budget < HUGE_VAL ? ", of a budget of " + amount(goal.budget) : "");
  if (plan["person_days"] != 0 || goal.person_days < HUGE_VAL)
    lead += fmt::format(
        ". It takes {} person-days{}", amount(plan["person_days"]),
        goal.person_days < HUGE_VAL ? ", of a budget of " + amount(goal.person_days) : "");
  std::vector<std::string> sentences = {lead + "."};
  for (const Json& entry : plan["eradication"]) {
    if (goal.eradicated && entry["species"] == plan["goal"]["species"] &&
        !varied_text(entry).empty())
      sentences.push_back(varied_text(entry));
  }
  if (goal.target)
    sentences.push_back(fmt::format(
        fmt::runtime(
            plan["reached"]
                ? "That is the least cost found for the target of {}."
                : "The target of {} is out of reach, and this is the best that was found."),
        outcome_text(goal, *goal.target)));
  const Json& idle = plan["no_action"];
  if (plan.contains("today"))
    sentences.push_back(fmt::format(
        "It begins from the fitted state at {}{}.", plan["today"]["text"].get<std::string>(),
        goal.budget < HUGE_VAL ? ", when " + amount(goal.budget - idle["cost"].get<double>()) +
                                     " of the budget is neither spent nor committed"
                               : ""));
  sentences.push_back(fmt::format(
      "With {}, it is {}.",
      idle["cost"] == 0 ? "no action"
                        : "no action beyond what is fixed, at a cost of " + amount(idle["cost"]),
      comparison(goal, plan, idle)));
  if (!plan["even"].is_null())
    sentences.push_back(fmt::format(
        "With the same {} spread evenly{}, it is {}.", plan["cost"] != 0 ? "money" : "effort",
        goal.yearly_budget < HUGE_VAL ? ", whatever the yearly budget" : "",
        comparison(goal, plan, plan["even"])));
  if (plan.contains("replicates"))
    sentences.push_back(
        fmt::format("The plan's chance is from {} replicates of individuals{}, and has a standard "
                    "error of {:.1f} "
                    "points.",
                    plan["replicates"].dump(),
                    plan["posterior"].is_null() ? "" : ", each at one draw from the fit",
                    100 * plan["se"].get<double>()));
  else if (const Json& posterior = plan["posterior"]; !posterior.is_null())
    sentences.push_back(
        fmt::format("These are means over {} draws from the fit that the search did not see. In "
                    "nine of ten of them, the plan gives {} to {}.",
                    posterior["unseen"].get<int>(), outcome_text(goal, plan["q05"]),
                    outcome_text(goal, plan["q95"])));
  return sentences;
}

std::vector<std::string> check_sentences(const scenario::Goal& goal, const Json& plan) {
  std::vector<std::string> sentences;
  std::set<std::string> told;
  for (const Json& entry : plan["eradication"]) {
    if (!told.insert(entry["lineage"]).second) continue;
    sentences.push_back(fmt::format(
        "With individuals, no {} is left{} in {} of {} replicates (95% interval: {} to {}).",
        entry["lineage"].get<std::string>(), entry["where"].get<std::string>(),
        per_cent(entry["probability"]), entry["replicates"].get<int>(),
        per_cent(entry["interval"][0]), per_cent(entry["interval"][1])));
    if (entry["species"] != plan["goal"]["species"] && !varied_text(entry).empty())
      sentences.back() += " " + varied_text(entry);
  }
  if (const Json& whole = plan["with_chance"]; !whole.is_null())
    sentences.push_back(fmt::format(
        "With chance, the plan gives {} on average, and gains {} ± {} over no action.",
        amount(whole["objective"]), amount(whole["gain"], 3), amount(whole["gain_se"], 2)));
  if (const Json& finer = plan["finer"]; !finer.is_null())
    sentences.push_back(
        fmt::format("With half the cell and half the step, {} gives {} in the place of {}{}.",
                    plan["posterior"].is_null() ? "the plan" : "the best fit",
                    outcome_text(goal, finer["objective"]), outcome_text(goal, finer["as_given"]),
                    finer["cost"] != 0 ? ", and costs " + amount(finer["cost"]) : ""));
  const Json& search = plan["search"];
  if (search["exhaustive"]) sentences.emplace_back("Every combination of the options was tried.");
  if (search["starts"] > 0) {
    sentences.push_back(
        fmt::format("The optimum is local, and a quite different plan may be better. {} of {} "
                    "starts came within 2% of it in their first round.",
                    search["starts_at_best"].get<int>(), search["starts"].get<int>()));
  } else if (!search["exhaustive"]) {
    sentences.emplace_back(
        "The optimum is local: the options have too many combinations to try them all.");
  }
  return sentences;
}

}  // namespace skerry::workflows::planning
