#include "workflows/fit/particles/mean_field.h"

#include "setup/check_individuals.h"
#include "solver/impulses.h"
#include "stochastic/channels.h"

#include <numbers>

namespace skerry::workflows {
namespace {

using formula::Expression;

/// Stands for no other animal, at which a run would say nothing of the rates.
constexpr double fewest_others = 1e-3;
/// A mother and her young can always both be caught.
constexpr double least_exposure = 0.02;

/// (e^x - 1) / x for the factor e^x: the mean of an exponential that grows from 1 to that factor.
double logarithmic_mean(double factor) {
  return std::abs(factor - 1) < 1e-9 ? 1 : factor > 0 ? (factor - 1) / std::log(factor) : 0;
}

double normal_share(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

double hazard_for(double share) { return -std::log1p(-std::clamp(share, 0.0, 1 - 1e-15)); }

/// [zone][subject] The births on each unit of area.
std::vector<std::vector<Expression>> births_of(const solver::DiscreteProblem& problem,
                                               const FitCensus& census) {
  const solver::EquationSystem& system = problem.system;
  const stochastic::Channels channels(problem.config, system);
  std::vector births(system.zones.size(),
                     std::vector(census.subjects.size(), system.graph->constant(0)));
  for (const std::size_t s : channels.individuals) {
    for (const stochastic::Channel& channel : channels.of[s]) {
      if (!channel.is_birth() || census.subject_of[*channel.adds] != census.subject_of[s]) continue;
      for (std::size_t z = 0; z < births.size(); ++z) {
        Expression& sum = births[z][census.subject_of[s]];
        sum =
            sum + system.densities[s] *
                      substitute(channel.rates[z], {{channels.inputs.back(), system.densities[s]}});
      }
    }
  }
  return births;
}

}  // namespace

MeanField::MeanField(const Runs& runs, std::span<const Stop> stops, std::size_t nodes)
    : runs_(runs),
      subjects_(runs.observation_operator.census().subjects),
      space_(runs.observation_operator.compiled().mesh().discrete_space->space),
      columns_{subjects_.size(), runs.observation_operator.compiled().config().chance.years.size()},
      nodes_(nodes),
      grid_{std::vector(subjects_.size(), std::vector<double>(1))},
      means_(subjects_.size()),
      middles_(subjects_.size()),
      released_(subjects_.size()),
      outputs_(subjects_.size()) {
  if (columns_.drawn > 0)
    drawn_ = runs.observation_operator.compiled()
                 .config_for(runs.gradient.named(runs.values))
                 .chance.years;
  // Three nodes are those of the Gauss–Hermite rule. More of them reach further.
  const double reach = nodes == 3 ? std::numbers::sqrt3 : nodes == 5 ? 2.9 : 3.5;
  for (const std::size_t p : runs.fates.acting_years) {
    const std::size_t axis = year_limits_.size();
    year_limits_.push_back({-HUGE_VAL, HUGE_VAL});
    const auto at = [&](double z) {
      return coordinate_of_year(axis, drawn_[p].distribution.quantile(normal_share(z)));
    };
    const bool is_switch = drawn_[p].distribution.kind == Distribution::Kind::bernoulli;
    grid_.axes.push_back(is_switch ? std::vector<double>{0, 1}
                                   : numerics::chebyshev_nodes(at(-reach), at(reach), nodes));
    if (!is_switch) year_limits_.back() = {at(-3.6), at(3.6)};
  }
  variants_.reserve(grid_.size());
  for (std::size_t node = 0; node < grid_.size(); ++node) {
    formula::Values years;
    for (std::size_t k = 0; k < year_limits_.size(); ++k) {
      const auto& [parameter, distribution] = drawn_[runs.fates.acting_years[k]];
      const double coordinate =
          grid_.axes[subjects_.size() + k][grid_.position(node, subjects_.size() + k)];
      const bool is_logarithmic = distribution.kind == Distribution::Kind::lognormal ||
                                  distribution.kind == Distribution::Kind::loguniform;
      years[scenario::key_of_year(parameter.value)] =
          is_logarithmic ? std::exp(coordinate) : coordinate;
    }
    add_variant(years, stops);
  }
  if (std::ranges::any_of(stops, [](const Stop& stop) { return !stop.open.empty(); }))
    set_aside_ = reference_.waiting = std::vector<double>(runs.observation_operator.rows().size());
}

void MeanField::add_variant(const formula::Values& years, std::span<const Stop> stops) {
  const setup::CompiledScenario& compiled = runs_.observation_operator.compiled();
  solver::ModelInstance instance = runs_.gradient.instance(runs_.values, years);
  if (std::ranges::max(instance.config.thresholds) > 0) {
    formula::Values all = runs_.gradient.named(runs_.values);
    all.insert(years.begin(), years.end());
    instance = setup::replicate_of(std::move(instance), compiled.parsed(), all, {});
  }
  instance.config.observation_times.clear();
  for (const Stop& stop : stops) instance.config.observation_times.push_back({stop.time});
  Variant& variant = variants_.emplace_back(Variant{compiled.evolution(std::move(instance))});
  variant.evolution.skip_outputs();
  variant.evolution.skip_known_catches();
  const solver::DiscreteProblem& problem = variant.evolution.problem();
  if (std::ranges::any_of(runs_.fates.subjects, &Fates::OfSubject::breeds))
    variant.births.emplace(births_of(problem, runs_.observation_operator.census()),
                           problem.system.densities, space_, problem.groups,
                           compiled.zoned().map_variables);
}

double MeanField::coordinate_of_year(std::size_t axis, double value) const {
  const Distribution::Kind kind = drawn_[runs_.fates.acting_years[axis]].distribution.kind;
  return std::clamp(kind == Distribution::Kind::lognormal || kind == Distribution::Kind::loguniform
                        ? std::log(value)
                        : value,
                    year_limits_[axis][0], year_limits_[axis][1]);
}

double MeanField::total_in(const Copy& copy, std::size_t subject) const {
  double sum = solver::total_of(subjects_[subject].species, space_, copy.state.fields);
  for (const std::size_t r : stop_->open) {
    if (runs_.observation_operator.subject_caught(runs_.observation_operator.rows()[r]) == subject)
      sum += copy.waiting[r];
  }
  return sum;
}

void MeanField::scale(Copy& copy, std::size_t subject, double total) const {
  const double factor = total / total_in(copy, subject);
  if (!std::isfinite(factor) || factor == 1) return;
  solver::scale_species(subjects_[subject].species, factor, variants_.front().evolution.problem(),
                        copy.state);
  for (const std::size_t r : stop_->open) {
    if (runs_.observation_operator.subject_caught(runs_.observation_operator.rows()[r]) == subject)
      copy.waiting[r] *= factor;
  }
}

/// The mean is always a node, since the reference state goes on from it.
void MeanField::lay_axis(const numerics::Particles& particles, std::size_t subject) {
  means_[subject] = particles.mean(Columns::total(subject));
  std::vector<double>& axis = grid_.axes[subject] = {std::sqrt(means_[subject])};
  middles_[subject] = 0;
  if (!runs_.fates.subjects[subject].is_crowded || means_[subject] == 0) return;
  double low = HUGE_VAL;
  double high = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const double total = particles[i][Columns::total(subject)];
    if (total > 0) low = std::min(low, total);
    high = std::max(high, total);
  }
  if (are_whole_ && subjects_[subject].has_individuals) low = std::max(low - 1, fewest_others);
  if (high < 1.001 * low) return;
  const double middle = axis.front();
  axis = numerics::chebyshev_nodes(std::sqrt(low), std::sqrt(high),
                                   nodes_ == 3 && high < 1.5 * low ? 2 : nodes_);
  const auto nearest =
      std::ranges::min_element(axis, {}, [&](double node) { return std::abs(node - middle); });
  *nearest = middle;
  middles_[subject] = nearest - axis.begin();
}

std::vector<double> MeanField::totals_at(std::size_t node) const {
  std::vector<double> totals = means_;
  for (std::size_t k = 0; k < totals.size(); ++k) {
    if (const std::size_t position = grid_.position(node, k); position != middles_[k])
      totals[k] = std::pow(grid_.axes[k][position], 2);
  }
  return totals;
}

/// Over a step in which the total grows by the factor g and one animal has b births on average, the
/// brood W becomes W g + b (g - 1) / ln g.
std::vector<MeanField::Ending> MeanField::run(Variant& variant, std::span<const double> totals,
                                              Copy& copy) const {
  solver::Evolution& evolution = variant.evolution;
  solver::State& state = copy.state;
  const std::vector<ObservationOperator::Row>& rows = runs_.observation_operator.rows();
  if (stop_->is_start) state = evolution.before_events();
  std::vector<Ending> endings(subjects_.size());
  std::vector<double> free(subjects_.size());
  for (std::size_t k = 0; k < endings.size(); ++k) {
    if (!stop_->is_start) scale(copy, k, totals[k]);
    endings[k].total = total_in(copy, k);
    free[k] = solver::total_of(subjects_[k].species, space_, state.fields) / endings[k].total;
  }
  if (stop_->is_start) return endings;
  std::vector<double> tallies;
  for (const std::size_t r : stop_->open) tallies.push_back(rows[r].tally->of(state));
  const std::vector<double> free_at_first = free;
  std::vector<double> births(subjects_.size());
  double time = state.time;
  const auto take_stock = [&] {
    if (state.steps > runs_.gradient.most_steps())
      throw std::runtime_error("the run takes too many steps.");
    for (std::size_t k = 0; k < tallies.size(); ++k) {
      const double tally = rows[stop_->open[k]].tally->of(state);
      copy.waiting[stop_->open[k]] += tally - std::exchange(tallies[k], tally);
    }
    const double length = state.time - time;
    std::ranges::fill(births, 0);
    const auto add_births = [&](const solver::NodalProgram::Block& block) {
      block.evaluate(block.densities);
      for (std::size_t k = 0; k < births.size(); ++k) {
        for (std::size_t i = 0; i < block.nodes.size(); ++i)
          births[k] += space_.mass[block.nodes[i]] * block.outputs[k * formula::block_size + i];
      }
    };
    if (variant.births && length > 0)
      variant.births->for_blocks(state.fields, time + length / 2, add_births, length);
    time = state.time;
    for (std::size_t k = 0; k < endings.size(); ++k) {
      Ending& ending = endings[k];
      const double total = total_in(copy, k);
      const double at_large = stop_->open.empty()
                                  ? total
                                  : solver::total_of(subjects_[k].species, space_, state.fields);
      if (ending.total > 0 && at_large > 0) {
        const double own =
            length * births[k] / at_large * free[k] * logarithmic_mean(at_large / total / free[k]);
        const double growth = total / ending.total;
        ending.brood = ending.brood * growth + (own > 0 ? own * logarithmic_mean(growth) : 0);
        ending.births += own > 0 ? own : 0;
        ending.free_births += length * births[k] / at_large;
      }
      ending.total = total;
      free[k] = at_large / total;
    }
  };
  if (stop_->time == 0) {
    evolution.apply_events(state);
    take_stock();
  }
  while (state.time < stop_->time * (1 - 1e-12)) {
    evolution.integrate_to(state, evolution.next_event(state.time), take_stock);
    evolution.apply_events(state);
    if (state.is_at_break) take_stock();
  }
  if (!std::ranges::all_of(endings,
                           [](const Ending& ending) { return std::isfinite(ending.total); }))
    throw std::overflow_error("a species grows without bound.");
  // After a birth, two animals each have the chance of a catch that is left at its mean time.
  for (std::size_t k = 0; k < endings.size(); ++k) {
    const double caught = 1 - free[k] / free_at_first[k];
    if (caught > 1e-9 && endings[k].births > 0)
      endings[k].exposure =
          2 * (1 - free[k] * endings[k].free_births / endings[k].births) / caught - 1;
  }
  return endings;
}

void MeanField::find_outputs(std::size_t node, std::span<const Ending> endings, const Copy& copy) {
  const std::vector<ObservationOperator::Row>& rows = runs_.observation_operator.rows();
  const std::vector<double> totals = totals_at(node);
  for (std::size_t k = 0; k < subjects_.size(); ++k) {
    Passage& passage = outputs_[k][node] = {};
    released_[k] = 0;
    for (const std::size_t s : subjects_[k].species)
      released_[k] += stop_->is_start ? 0 : copy.state.released[s] - before_.state.released[s];
    const std::size_t position = grid_.position(node, k);
    if (totals[k] == 0) {
      passage.arrivals = endings[k].total;
    } else if (position > 0) {
      passage.arrivals = outputs_[k][node - position * grid_.stride(k)].arrivals;
    } else if (runs_.fates.subjects[k].may_arrive || released_[k] > 0) {
      Copy empty = before_;
      std::vector<double> others = totals;
      others[k] = 0;
      passage.arrivals =
          run(variants_[node / grid_.stride(subjects_.size())], others, empty)[k].total;
    }
    if (totals[k] > 0)
      passage.growth = std::max(endings[k].total - passage.arrivals, 0.0) / totals[k];
    // With arrivals, the total's growth is not that of a line, so the rates count as constant.
    passage.brood = passage.arrivals > released_[k] * (1 + 1e-9)
                        ? endings[k].births * logarithmic_mean(passage.growth)
                    : released_[k] > 0 && totals[k] > 0
                        ? endings[k].brood * totals[k] * passage.growth / endings[k].total
                        : endings[k].brood;
    passage.exposure = endings[k].exposure;
    if (stop_->time > before_.state.time)
      birth_rate = std::max(birth_rate, endings[k].births / (stop_->time - before_.state.time));
    double waiting = 0;
    double checked = 0;
    for (const std::size_t r : stop_->open) {
      if (runs_.observation_operator.subject_caught(rows[r]) == k)
        (rows[r].datum->time == stop_->time ? checked : waiting) += copy.waiting[r];
    }
    // The hazards are smoother than the shares.
    if (checked > 0) passage.checked = hazard_for(checked / endings[k].total);
    if (waiting > 0) passage.waiting = hazard_for(waiting / (endings[k].total - checked));
  }
}

void MeanField::advance(const numerics::Particles& particles, const Stop& stop, bool are_whole) {
  stop_ = &stop;
  are_whole_ = are_whole;
  before_ = reference_;
  for (std::size_t k = 0; k < subjects_.size(); ++k) lay_axis(particles, k);
  for (std::vector<Passage>& own : outputs_) own.resize(grid_.size());
  at_means_.resize(variants_.size());
  Copy spare;
  for (std::size_t node = 0; node < grid_.size(); ++node) {
    const std::size_t variant = node / grid_.stride(subjects_.size());
    const std::vector<double> totals = totals_at(node);
    Copy& copy = totals == means_ ? at_means_[variant] : spare;
    copy = before_;
    find_outputs(node, run(variants_[variant], totals, copy), copy);
  }
}

std::vector<Passage> MeanField::passages(const numerics::Particles& particles,
                                         std::size_t subject) const {
  const auto interpolant = [&](double Passage::*member) {
    std::vector<double> values;
    for (const Passage& passage : outputs_[subject]) values.push_back(passage.*member);
    return numerics::Interpolant(std::move(values));
  };
  const std::array all = {interpolant(&Passage::growth),   interpolant(&Passage::brood),
                          interpolant(&Passage::arrivals), interpolant(&Passage::checked),
                          interpolant(&Passage::waiting),  interpolant(&Passage::exposure)};
  const auto share_for = [](double hazard) { return hazard > 0 ? -std::expm1(-hazard) : 0; };
  // An animal does not crowd itself.
  const double own = are_whole_ && subjects_[subject].has_individuals ? 1 : 0;
  std::vector<Passage> found;
  found.reserve(particles.size());
  std::vector<double> point(grid_.axes.size());
  std::vector<double> last;
  std::vector<double> weights;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (std::size_t k = 0; k < subjects_.size(); ++k) {
      if (grid_.axes[k].size() > 1)
        point[k] =
            std::sqrt(std::max(particles[i][Columns::total(k)] - (k == subject ? own : 0), 0.0));
    }
    for (std::size_t k = 0; k < year_limits_.size(); ++k)
      point[subjects_.size() + k] =
          coordinate_of_year(k, particles[i][columns_.year(runs_.fates.acting_years[k])]);
    if (point == last) {
      found.push_back(found.back());
      continue;
    }
    last = point;
    grid_.weights_at(point, weights);
    found.push_back({all[0](weights), all[1](weights), all[2](weights), share_for(all[3](weights)),
                     share_for(all[4](weights)), std::clamp(all[5](weights), least_exposure, 1.0)});
  }
  return found;
}

void MeanField::settle(const numerics::Particles& particles) {
  // On a point with no stages and one open row, the year changes nothing but the totals.
  const bool has_parts = space_.owned > 1 || stop_->open.size() > 1 ||
                         subjects_.size() < at_means_.front().state.fields.size();
  std::vector<double> shares(variants_.size());
  shares[shares.size() / 2] = has_parts && shares.size() > 1 ? 0 : 1;
  const numerics::TensorGrid years{{grid_.axes.begin() + std::ssize(subjects_), grid_.axes.end()}};
  std::vector<double> point(year_limits_.size());
  std::vector<double> weights;
  for (std::size_t i = 0; i < particles.size() && has_parts && shares.size() > 1; ++i) {
    for (std::size_t k = 0; k < point.size(); ++k)
      point[k] = coordinate_of_year(k, particles[i][columns_.year(runs_.fates.acting_years[k])]);
    years.weights_at(point, weights);
    for (std::size_t v = 0; v < shares.size(); ++v) shares[v] += particles.weight(i) * weights[v];
  }
  const auto likeliest = std::ranges::max_element(shares);
  reference_ = at_means_[likeliest - shares.begin()];
  const auto blend = [&](std::vector<double>& values, const auto& of) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      double sum = 0;
      for (std::size_t v = 0; v < shares.size(); ++v) sum += shares[v] * of(at_means_[v])[i];
      values[i] = std::max(sum, 0.1 * values[i]);
    }
  };
  for (std::size_t f = 0; f < reference_.state.fields.size() && *likeliest != 1; ++f)
    blend(reference_.state.fields[f],
          [&](const Copy& copy) -> const solver::Field& { return copy.state.fields[f]; });
  if (*likeliest != 1)
    blend(reference_.waiting,
          [](const Copy& copy) -> const std::vector<double>& { return copy.waiting; });
  // If this run has lost a subject that some particles keep, its animals stay as they were.
  for (std::size_t k = 0; k < subjects_.size() && !stop_->is_start; ++k) {
    if (total(k) > 0 || outputs_[k].size() == 1) continue;
    for (const std::size_t s : subjects_[k].species) {
      const auto fullest = std::ranges::max_element(
          at_means_, {}, [&](const Copy& copy) { return total_in(copy, k); });
      reference_.state.fields[s] = (total_in(*fullest, k) > 0 ? *fullest : before_).state.fields[s];
    }
  }
}

void MeanField::set_aside_waiting(std::size_t subject, double mean_set_aside) {
  std::vector<std::size_t> own = stop_->open;
  std::erase_if(own, [&](std::size_t r) {
    return runs_.observation_operator.subject_caught(runs_.observation_operator.rows()[r]) !=
           subject;
  });
  double sum = 0;
  for (const std::size_t r : own) sum += set_aside_[r] += std::exchange(reference_.waiting[r], 0);
  for (const std::size_t r : own) set_aside_[r] *= sum > 0 ? mean_set_aside / sum : 0;
}

}  // namespace skerry::workflows
