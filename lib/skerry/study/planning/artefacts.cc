// Whether a plan's gain holds on a finer mesh, with whole animals, and in an ordinary run.
#include <skerry/study/planning/verdict.h>
#include <skerry/study/planning/words.h>

#include <skerry/formula/derivative.h>
#include <skerry/output/replacement.h>
#include <skerry/study/implementations.h>
#include <skerry/study/refinement.h>
#include <skerry/study/replicates/replicates.h>
#include <skerry/study/replicates/stride.h>
#include <skerry/support/limits.h>
#include <skerry/support/per_cent.h>
#include <skerry/support/threads.h>

#include <fmt/format.h>

namespace skerry::study::planning {
namespace {

using inference::Numbers;

/// The share of a gain that may be lost, or found, with no warning.
constexpr double allowed_on_finer_mesh = 0.1;
constexpr double allowed_with_whole_animals = 0.25;

constexpr std::size_t replicates_in_a_task = 10;

/// The figures at the best fit, and then with half the cell and half the step.
Numbers as_given_and_finer(Appraiser appraiser, const std::shared_ptr<const mesh::Mesh>& finer) {
  appraiser.draws = {{}};
  appraiser.is_final = false;
  const Figures given = appraiser.at({}, {}).figures;
  const Notify silence = listener({});
  const scenario::Scenario scenario = appraiser.setup->scenario();
  appraiser.setup =
      std::make_shared<const Setup>(scenario, assemble(scenario, finer, silence), silence);
  *appraiser.step /= 2;
  const Figures fine = appraiser.at({}, {}).figures;
  return {outcome_of(appraiser.goal(), given[outcome_figure]),
          outcome_of(appraiser.goal(), fine[outcome_figure]), fine[cost_figure]};
}

/// Then its integral is the same however the animals are spread round their nodes.
bool is_linear_in_whole_animals(const Setup& setup) {
  const solver::System system = setup.system({}, setup.protocol());
  model::SpeciesList whole;
  for (const scenario::Chance::Whole& entry : setup.protocol().chance.whole)
    whole.push_back(entry.species);
  return setup.protocol().domain == scenario::DomainKind::point ||
         std::ranges::all_of(system.zones, [&](const solver::ZoneSystem& zone) {
           return std::ranges::all_of(whole, [&](std::size_t s) {
             const formula::Expression slope =
                 formula::derivative(zone.goal.front(), system.densities[s]);
             return system.with_densities(slope, whole, 1) == slope &&
                    (!slope.is(0) ||
                     system.with_densities(zone.goal.front(), {s}, 1) == zone.goal.front());
           });
         });
}

/// [replicate] Time is summed by the trapezium rule on the records.
Numbers outcomes_by_chance(const Setup& setup, std::optional<double> step, std::size_t first,
                           std::size_t last) {
  solver::Specification run = setup.specify();
  run.protocol.time.step = step;
  const double end = run.protocol.time.end;
  Timetable records;
  for (const solver::Event& event : solver::schedule(run.protocol, {})) {
    if (event.kind != solver::Event::Kind::output) continue;
    const double half = records.empty() ? 0 : (event.time - records.back().look.time) / 2;
    if (!records.empty()) records.back().weight += half;
    records.push_back(
        {{event.time}, std::min(event.time * (1 + 1e-10), end * (1 - 1e-10)), half, 0, false});
  }
  Replicates replicates(setup, std::move(run));
  Numbers outcomes;
  for (std::size_t replicate = first; replicate < last; ++replicate) {
    const auto& posterior = setup.scenario().evidence.posterior;
    const solver::Problem problem(
        setup.specify_between(posterior ? posterior->for_replicate(replicate) : formula::Values(),
                              {}),
        setup.mesh().network, setup.zoned().map_variables);
    Ledger ledger(problem, setup.zoned().map_variables, *setup.scenario().planning.goal, records,
                  setup.scenario().statement.calendar.year());
    std::size_t record = 0;
    without_subnormals([&] {
      replicates.run(replicate, [&](solver::State state, const chance::Herd& herd) {
        for (const scenario::Chance::Whole& whole : problem.protocol.chance.whole) {
          if (state.time < problem.protocol.chance.from) continue;
          std::ranges::fill(state.fields[whole.species], 0);
          for (const auto& [node, count] : herd.parties[whole.species])
            state.fields[whole.species][node] += count / problem.space->mass[node];
        }
        ledger.look(record++, state);
      });
    });
    outcomes.push_back(ledger.figures()[outcome_figure]);
  }
  return outcomes;
}

/// And its standard error.
std::array<double, 2> mean_of(const Numbers& values) {
  const Eigen::Map<const Eigen::ArrayXd> array(values.data(), std::ssize(values));
  const auto count = static_cast<double>(values.size());
  return {array.mean(),
          std::sqrt((array - array.mean()).square().sum() / count / std::max(count - 1, 1.0))};
}

Json read_json(const fs::path& file) { return Json::parse(read_bytes(file, limits::gis_bytes)); }

void warn_of_traces(const Setup& setup, const Json& summary, const Notify& notify) {
  for (const std::string warning : summary["warnings"]) {
    notify(warning);
    if (warning.find("less than one animal") != std::string::npos ||
        warning.find("tenth of an animal") != std::string::npos)
      notify(
          "Warning: the plan's gain may be an artefact, since its run turns on a trace of an "
          "animal.");
  }
  const scenario::Protocol& protocol = setup.protocol();
  for (const Json& event : summary["extinctions"]) {
    const std::size_t s = std::ranges::find(protocol.model().species,
                                            event["species"].get<std::string>(), &Species::name) -
                          protocol.model().species.begin();
    if (event["zone"] == "all" && protocol.thresholds[s] > 0 && !protocol.chance.counts_whole(s))
      notify(
          fmt::format("Warning: the plan's gain may be an artefact. {0} dies out by falling below "
                      "its threshold, and "
                      "the search spends no more than that takes. Real animals may survive: make "
                      "{0} whole animals with Chance.",
                      protocol.model().species[s].name));
  }
}

/// The replicates count the costs of controls and fences alone, in all and with no discount.
void warn_of_costs(const scenario::Goal& goal, const Verdict& verdict, const Json& summary,
                   const Json& chance, const Notify& notify) {
  const Setup& setup = *verdict.own.appraiser.setup;
  const double paid = chance["cost"]["q95"];
  const bool has_prices = paid > chance["cost"]["q05"].get<double>();
  const bool is_capped = goal.yearly_budget < HUGE_VAL;
  const bool spends_by_animals = std::ranges::any_of(
      setup.system({}, setup.protocol()).zones,
      [](const solver::ZoneSystem& zone) { return zone.goal.back().depends(formula::on_state); });
  if ((is_capped || goal.budget < HUGE_VAL) &&
      (spends_by_animals || (has_prices && (is_capped || goal.discount > 0)))) {
    notify(
        "Warning: the budget holds for the numbers of animals that are expected. By chance they "
        "differ, and so may pass it; the replicates do not say by how much.");
  } else if (has_prices) {
    double own_costs = 0;
    for (const Json& action : summary["management"]) own_costs += action["cost"].get<double>();
    const double high = verdict.own.json()["cost"].get<double>() - own_costs + paid;
    if (high > 1.01 * goal.budget)
      notify(
          fmt::format("Warning: the budget holds for the numbers that are expected to be removed. "
                      "By chance they differ, and one "
                      "replicate in twenty costs over {}.",
                      amount(high)));
  }
}

}  // namespace

Json check_on_finer_mesh(Workshop& workshop, const Verdict& verdict, const Notify& notify) {
  const mesh::Mesh& domain = *workshop.question.mesh().domain;
  if (domain.dimension == 0) return {};
  std::vector<const Scored*> plans = {&verdict.own, &verdict.idle};
  if (verdict.even) plans.push_back(&*verdict.even);
  workshop.begin("running on a finer mesh", plans.size());
  std::vector<Numbers> found;
  try {
    const auto finer = std::make_shared<const mesh::Mesh>(
        halved_domain(workshop.question.scenario().domain, domain, 1));
    found = workshop.crew.map(plans.size(), [&](std::size_t k) {
      return as_given_and_finer(plans[k]->appraiser, finer);
    });
  } catch (const InputError& error) {
    notify(fmt::format("Warning: the plan could not be checked on a finer mesh. {}", error.what()));
    return {};
  }
  const scenario::Goal& goal = verdict.own.appraiser.goal();
  if (found[0][2] > 1.01 * goal.budget)
    notify(
        fmt::format("Warning: with half the cell and half the step, the plan costs {}, which is "
                    "over the budget. The cells or steps do not resolve its costs: use smaller "
                    "ones, and zones for prices that jump.",
                    amount(found[0][2])));
  // The outcomes are those of the branching equation, which says nothing of a plan that it does not
  // hold for.
  if (verdict.own.simulated) return {};
  const auto gain = [&](std::size_t over, std::size_t level) {
    return (goal.maximises ? 1 : -1) * (found[0][level] - found[over][level]);
  };
  const auto gain_text = [&](std::size_t over, std::size_t level) {
    return difference_text(goal, gain(over, level));
  };
  const double noise = 1e-6 * std::abs(found[0][0]);
  if (std::abs(gain(1, 1) - gain(1, 0)) > allowed_on_finer_mesh * std::abs(gain(1, 0)) + noise) {
    notify(
        fmt::format("Warning: the plan's gain is partly an artefact of the mesh or the step. With "
                    "both halved, it is {} in the "
                    "place of {}. Use smaller cells.",
                    gain_text(1, 1), gain_text(1, 0)));
  } else if (verdict.even && gain(2, 0) > 0.01 * std::abs(gain(1, 0)) &&
             gain(2, 1) < gain(2, 0) / 2) {
    notify(
        fmt::format("Warning: the plan's gain over an even spread is largely an artefact of the "
                    "mesh or the step. With both "
                    "halved, it is {} in the place of {}. Use smaller cells, or a wider Spacing.",
                    gain_text(2, 1), gain_text(2, 0)));
  }
  Json finer = {{"objective", found[0][1]},
                {"cost", found[0][2]},
                {"as_given", found[0][0]},
                {"no_action", verdict.idle.simulated ? NAN : found[1][1]}};
  if (verdict.even) finer["even"] = verdict.even->simulated ? NAN : found[2][1];
  return finer;
}

Json check_with_whole_animals(Workshop& workshop, const Verdict& verdict, const Notify& notify) {
  const Setup& setup = *verdict.own.appraiser.setup;
  const scenario::Chance& chance = setup.protocol().chance;
  const scenario::Goal& goal = verdict.own.appraiser.goal();
  if (goal.eradicated || (chance.whole.empty() && chance.years.empty())) return {};
  if (!is_linear_in_whole_animals(setup)) {
    notify("The goal is not scored with whole animals, since it is no plain sum over them.");
    return {};
  }
  const std::size_t count = std::min<std::size_t>(chance.replicates, workshop.is_quick ? 400 : 60);
  const std::size_t tasks = (count + replicates_in_a_task - 1) / replicates_in_a_task;
  workshop.begin("running with whole animals", 2 * tasks + 1);
  const double step = workshop.crew.map(1, [&](std::size_t /*task*/) {
    return Numbers{replicates_step(setup, listener({})).value_or(0)};
  })[0][0];
  const std::vector<Numbers> found = workshop.crew.map(2 * tasks, [&](std::size_t k) {
    const std::size_t first = k % tasks * replicates_in_a_task;
    return outcomes_by_chance(k < tasks ? setup : *verdict.idle.appraiser.setup,
                              step > 0 ? std::optional(step) : std::nullopt, first,
                              std::min(first + replicates_in_a_task, count));
  });
  std::array<Numbers, 2> outcomes;
  for (std::size_t k = 0; k < found.size(); ++k)
    std::ranges::copy(found[k], std::back_inserter(outcomes[k / tasks]));
  const double sign = goal.maximises ? 1 : -1;
  Numbers gains;
  std::ranges::transform(outcomes[0], outcomes[1], std::back_inserter(gains),
                         [&](double own, double idle) { return sign * (own - idle); });
  const auto [gain, error] = mean_of(gains);
  const auto [outcome, outcome_error] = mean_of(outcomes[0]);
  const double promised = verdict.own.figures[outcome_figure];
  const double claimed = sign * (promised - verdict.idle.figures[outcome_figure]);
  if (gain + 2 * error < claimed - allowed_with_whole_animals * std::abs(claimed))
    notify(
        fmt::format("Warning: the plan's gain is partly an artefact of densities. With chance it "
                    "is {} ± {}, in the place of {}.",
                    amount(gain), amount(error, 2), amount(claimed)));
  else if (sign * (promised - outcome) - 2 * outcome_error >
           std::max(allowed_with_whole_animals * std::abs(promised), 0.02 * std::abs(claimed)))
    notify(fmt::format(
        "Warning: the plan's outcome is partly an artefact of densities, such as a recovery from a "
        "trace of an animal. With chance it is {} ± {}, in the place of {}.",
        amount(outcome), amount(outcome_error, 2), amount(promised)));
  return {{"objective", outcome}, {"se", outcome_error}, {"no_action", mean_of(outcomes[1])[0]},
          {"gain", gain},         {"gain_se", error},    {"replicates", count}};
}

Json check_by_ordinary_run(Workshop& workshop, const Verdict& verdict, const Notify& notify,
                           const fem::Communicator& world) {
  const PlanOptions& own = workshop.options;
  RunOptions options;
  options.directory = own.directory / output::run_of_plan;
  options.overwrite = true;
  options.threads = own.threads;
  options.should_stop = own.should_stop;
  options.progress = [&, stage = std::string("running the plan")](double done, double all) mutable {
    if (own.progress) own.progress(stage, done, all);
    if (done == all) stage = "running its replicates";
  };
  const auto run = [&](bool resumes) {
    options.resume = resumes;
    return recorded_run(
               [&] { return without_defaults(verdict.own.appraiser.setup->scenario().document); },
               workshop.study.implementation().meshes.get(), options)
        .finished;
  };
  bool is_finished = false;
  try {
    is_finished = run(workshop.crew.has_resumed());
  } catch (const InputError&) {
    is_finished = run(false);  // what was there is of another plan
  }
  if (!is_finished) throw Stopped();
  Json eradication = Json::array();
  world.on_root([&] {
    const Setup& setup = *verdict.own.appraiser.setup;
    const Json summary = read_json(options.directory / "summary.json");
    warn_of_traces(setup, summary, notify);
    if (setup.protocol().chance.replicates == 0) return;
    const Json chance = read_json(options.directory / "chance.json");
    warn_of_costs(verdict.own.appraiser.goal(), verdict, summary, chance, notify);
    for (const Json& entry : chance["eradication"])
      eradication.push_back({{"species", entry["species"]},
                             {"lineage", entry["lineage"]},
                             {"probability", entry["probability"]},
                             {"interval", entry["interval"]},
                             {"replicates", chance["replicates"]}});
  });
  return eradication;
}

}  // namespace skerry::study::planning
