#include "workflows/fit/particles/filter.h"

#include "support/threads.h"
#include "workflows/fit/particles/ancestries.h"
#include "workflows/fit/particles/look_ahead.h"

#include <numeric>

namespace skerry::workflows {
namespace {

using numerics::binomial_quantile;
using numerics::count_quantile;

/// The births of one animal between two stops, where their number matters.
constexpr double births_between_stops = 0.25;
constexpr double most_cuts = 400;
/// The log-likelihood of each animal that was caught and that a particle lacks.
constexpr double log_of_lack = -230;
/// A typical history is the mean of this many.
constexpr std::size_t histories_in_mean = 200;

History mean_of(std::span<const History> histories) {
  History mean = histories.front();
  double count = 1;
  for (const History& own : histories.subspan(1)) {
    ++count;
    const auto add = [&](double& average, double value) { average += (value - average) / count; };
    const auto add_all = [&](std::vector<double>& averages, const std::vector<double>& values) {
      for (std::size_t k = 0; k < values.size(); ++k) add(averages[k], values[k]);
    };
    add_all(mean.totals, own.totals);
    add_all(mean.were, own.were);
    for (std::size_t p = 0; p < own.years.size(); ++p) add_all(mean.years[p], own.years[p]);
    for (std::size_t r = 0; r < own.expected.size(); ++r) {
      for (const auto member : {&Expectation::value, &Expectation::spread, &Expectation::rate})
        add(mean.expected[r].*member, own.expected[r].*member);
    }
  }
  return mean;
}

/// Turns a share of all the animals into one of those that are not spared.
double among_exposed(double share, const Passage& passage) {
  const double further = std::max(passage.brood, passage.growth - 1);
  return std::min(share * (1 + further) / (1 + passage.exposure * further), 1 - 1e-15);
}

/// Returns the subjects that need a LookAhead.
std::vector<std::size_t> unstable_subjects(const Runs& runs) {
  const FitCensus& census = runs.observation_operator.census();
  std::vector<std::size_t> unstable;
  for (std::size_t k = 0; k < census.subjects.size(); ++k) {
    if (runs.fates.subjects[k].breeds && !runs.fates.subjects[k].is_crowded &&
        std::ranges::any_of(census.known_catches,
                            [&](const std::vector<double>& catches) { return catches[k] > 0; }))
      unstable.push_back(k);
  }
  return unstable;
}

/// The particles of the pass that finds the growth for a LookAhead.
constexpr std::size_t scouts = 64;
/// The particles that find where the rows put a year.
constexpr std::size_t trial_particles = 55;

/// One pass of the filter.
class FilterPass {
 public:
  FilterPass(const Runs& runs, const Inquiry& inquiry, std::span<const Stop> stops,
             const ParticleFilter::Settings& settings)
      : runs_(runs),
        inquiry_(inquiry),
        rows_(runs.observation_operator.rows()),
        subjects_(runs.observation_operator.census().subjects),
        chance_(runs.observation_operator.compiled().config().chance),
        columns_{subjects_.size(), chance_.years.size()},
        particles_(settings.particles, columns_.width(), {chance_.seed, inquiry.key.value_or(0)}),
        mean_field_(runs, stops, 1 + (std::size_t{2} << static_cast<unsigned>(settings.detail))),
        ancestries_(runs, particles_, columns_),
        sites_(runs.observation_operator.groups()),
        passages_(subjects_.size()),
        logs_(settings.particles) {
    for (std::size_t k = 0; k < subjects_.size(); ++k) order_.push_back(Columns::total(k));
    for (std::size_t p = 0; p < columns_.drawn; ++p) order_.push_back(columns_.year(p));
  }

  void go_to(const Stop& stop) {
    if (!runs_.fates.acting_years.empty() || stop.begins_year) draw_year();
    mean_field_.advance(particles_, stop, are_whole_);
    mean_field_.settle(particles_);
    for (std::size_t k = 0; k < subjects_.size(); ++k)
      passages_[k] = mean_field_.passages(particles_, k);
    for (std::size_t k = 0; k < subjects_.size(); ++k) {
      propagate(k, passages_[k]);
      check_traps(k, stop, passages_[k]);
    }
    if (!stop.closing.empty() && !runs_.fates.acting_years.empty()) mean_field_.settle(particles_);
    for (std::size_t k = 0; k < subjects_.size(); ++k) {
      share_out_catch(k, stop);
      if (stop.sets_aside && is_whole(k)) set_aside(k, passages_[k]);
    }
    if (stop.begins_year) begin_year();
    if (stop.observation) observe(stop);
    if (stop.makes_whole) make_whole();
  }

  /// Weights the particles by their prospects after the stop with this index, and resamples them.
  void select(std::size_t stop, const std::map<std::size_t, LookAhead>& look_aheads) {
    for (std::size_t i = 0; i < particles_.size() && !look_aheads.empty(); ++i) {
      double guess = 0;
      for (const auto& [k, look_ahead] : look_aheads)
        guess += is_whole(k) ? look_ahead.log_weight(stop, particles_[i][Columns::total(k)]) : 0;
      logs_[i] = guess - std::exchange(particles_[i][columns_.guess()], guess);
    }
    if (std::ranges::any_of(logs_, [](double own) { return own != 0; })) weigh();
    particles_.resample();
  }

  /// Returns what has befallen a subject on the way to `stop`, and then spreads its totals over
  /// all orders of magnitude.
  LookAhead::Leg scout(std::size_t subject, const Stop& stop, double until) {
    LookAhead::Leg leg;
    const auto count = static_cast<double>(particles_.size());
    for (const Passage& own : passages_[subject]) {
      const double growth = own.growth * (1 - own.checked);
      leg.growth += growth / count;
      leg.variance += growth * std::max(1 + 2 * own.brood - growth, 0.0) / count;
      leg.variance_of_years += growth * growth / count;
      leg.arrivals += own.arrivals / count;
    }
    leg.variance_of_years = std::max(leg.variance_of_years - leg.growth * leg.growth, 0.0);
    if (const std::vector<double> catches = known_catches_at(stop);
        !catches.empty() && stop.time <= until) {
      leg.caught = catches[subject];
      leg.likely = likely_total(subject, rows_at(stop));
    }
    for (std::size_t i = 0; i < particles_.size(); ++i)
      particles_[i][Columns::total(subject)] =
          std::round(std::pow(100 * subjects_[subject].caught, static_cast<double>(i + 1) / count));
    return leg;
  }

  Integral result() {
    found_.birth_rate = mean_field_.birth_rate;
    const std::size_t count = inquiry_.wants_typical ? histories_in_mean : inquiry_.histories;
    if (count == 0) return found_;
    RandomStream stream = inquiry_.stream_for_histories();
    for (const std::size_t particle : particles_.draw_ancestors(count, stream)) {
      History& history = found_.histories.emplace_back(ancestries_.history(particle));
      std::vector<double> effects;
      for (const SiteEffect& site : sites_) effects.push_back(site.draw(stream));
      for (std::size_t r = 0; r < rows_.size(); ++r) {
        if (rows_[r].set->has_variation) history.expected[r].value *= effects[rows_[r].group];
      }
      for (std::size_t k = 0; k < subjects_.size(); ++k) {
        double& left = history.totals[history.totals.size() - subjects_.size() + k];
        if (subjects_[k].has_individuals) left = stream.rounded(left);
      }
    }
    if (inquiry_.wants_typical) found_.histories = {mean_of(found_.histories)};
    for (std::size_t k = 0; k < subjects_.size(); ++k)
      mean_field_.scale_to(k, particles_.mean(Columns::total(k)));
    found_.last = mean_field_.state();
    return found_;
  }

 private:
  [[nodiscard]] bool is_whole(std::size_t subject) const {
    return are_whole_ && subjects_[subject].has_individuals;
  }

  /// [subject] It is empty if the stop has no census.
  [[nodiscard]] std::vector<double> known_catches_at(const Stop& stop) const {
    const std::optional<std::size_t> census =
        stop.observation ? runs_.timetable.censuses[*stop.observation] : std::nullopt;
    return census ? runs_.observation_operator.census().known_catches[*census]
                  : std::vector<double>();
  }

  /// The rows that are weighed at a stop with an observation, other than the catches of controls.
  [[nodiscard]] std::vector<std::size_t> rows_at(const Stop& stop) const {
    std::vector<std::size_t> rows;
    for (const auto& term : runs_.timetable.terms[stop.observation.value()]) {
      if (term.is_own_time && rows_[term.row].tally == nullptr) rows.push_back(term.row);
    }
    return rows;
  }

  /// The mean of a subject's totals, weighted by the likelihood of these rows alone.
  double likely_total(std::size_t subject, std::span<const std::size_t> rows) {
    Eigen::ArrayXd logs = Eigen::ArrayXd::Zero(static_cast<Eigen::Index>(particles_.size()));
    Eigen::ArrayXd totals = logs;
    for (Eigen::Index i = 0; i < logs.size(); ++i) {
      totals[i] = particles_[i][Columns::total(subject)];
      for (const std::size_t r : rows) logs[i] += log_density_of(r, ancestries_.expectation(r, i));
    }
    if (rows.empty() || !std::isfinite(logs.maxCoeff())) return HUGE_VAL;
    const Eigen::ArrayXd weights = (logs - logs.maxCoeff()).exp();
    return (weights * totals).sum() / weights.sum();
  }

  void weigh() {
    found_.log_likelihood += particles_.weigh(logs_);
    std::ranges::fill(logs_, 0);
  }

  /// A year is drawn only when it is first needed, so that the copies of a particle differ in it.
  void begin_year() {
    ++year_;
    has_year_ = false;
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      for (std::size_t p = 0; p < columns_.drawn; ++p)
        particles_[i][columns_.year_before(p)] = particles_[i][columns_.year(p)];
    }
  }

  /// [drawn parameter][particle] Returns the uniform numbers of the draws; none if the year has its
  /// values.
  std::vector<std::vector<double>> draw_year() {
    std::vector<std::vector<double>> shares;
    for (std::size_t p = 0; p < columns_.drawn && !has_year_; ++p) {
      shares.push_back(particles_.uniforms());
      for (std::size_t i = 0; i < particles_.size(); ++i)
        particles_[i][columns_.year(p)] =
            mean_field_.drawn()[p].distribution.quantile(shares[p][i]);
    }
    has_year_ = true;
    return shares;
  }

  /// Large counts fit only a narrow range of a year that has just been drawn. So a few particles
  /// find that range, and all draw again from it. The first draws are dropped, which keeps the
  /// estimate unbiased.
  void focus_year(std::span<const std::size_t> rows, std::span<const std::vector<double>> shares) {
    // They are spread over the totals, and take the years of the first ones, which are spread
    // evenly.
    const auto tried = [&](std::size_t k) {
      return (2 * k + 1) * particles_.size() / (2 * trial_particles);
    };
    for (std::size_t k = trial_particles; k-- > 0;)
      std::ranges::copy(particles_[k].subspan(columns_.year(0), columns_.drawn),
                        &particles_[tried(k)][columns_.year(0)]);
    particles_.remember_again();
    std::vector<double> logs(trial_particles);
    for (const std::size_t r : rows) {
      for (std::size_t k = 0; k < trial_particles; ++k)
        logs[k] += log_density_of(r, ancestries_.expectation(r, tried(k)));
    }
    for (std::size_t p = 0; p < shares.size(); ++p) {
      std::vector<double> numbers(trial_particles);
      std::ranges::transform(std::span(shares[p]).first(trial_particles), numbers.begin(),
                             normal_quantile);
      const numerics::FocusedNormal focused(numbers, logs);
      const bool is_focused = focused.is_useful() && mean_field_.drawn()[p].distribution.kind !=
                                                         Distribution::Kind::bernoulli;
      const std::vector<double> fresh = particles_.uniforms();
      for (std::size_t i = 0; i < particles_.size(); ++i) {
        const auto [share, log_weight] =
            is_focused ? focused.draw(fresh[i]) : std::array{fresh[i], 0.0};
        particles_[i][columns_.year(p)] = mean_field_.drawn()[p].distribution.quantile(share);
        logs_[i] += log_weight;
      }
    }
    particles_.remember_again();
  }

  /// With the effect of its site, as the earlier rows have shown it.
  [[nodiscard]] double log_density_of(std::size_t r, const Expectation& expected) const {
    const ObservationOperator::Row& row = rows_[r];
    if (fault_in(row.error, expected) != nullptr) return -HUGE_VAL;
    const double own = log_density(row.error, expected, row.datum->value);
    return row.set->has_variation && own > -HUGE_VAL
               ? own + SiteEffect(sites_[row.group]).observe(row.error, expected, row.datum->value)
               : own;
  }

  /// The whole number whose mean is `value`, if `share` is uniform. Round-off does not count.
  static double rounded(double value, double share) {
    return std::floor(value + std::clamp(share, 1e-7, 1 - 1e-7));
  }

  void make_whole() {
    are_whole_ = true;
    for (std::size_t k = 0; k < subjects_.size(); ++k) {
      if (!is_whole(k)) continue;
      const std::vector<double> shares = particles_.uniforms();
      for (std::size_t i = 0; i < particles_.size(); ++i) {
        double& total = particles_[i][Columns::total(k)];
        total = chance_.has_poisson_start ? count_quantile(total, 0, shares[i])
                                          : rounded(total, shares[i]);
      }
    }
  }

  /// Of n animals, a binomial number leave a line, and those lines have a negative binomial number
  /// of further members. Some of those are spared by the traps, since they were born late.
  void propagate(std::size_t subject, std::span<const Passage> passages) {
    if (!is_whole(subject)) {
      for (std::size_t i = 0; i < particles_.size(); ++i) {
        double& total = particles_[i][Columns::total(subject)];
        total = total * passages[i].growth + passages[i].arrivals;
      }
      return;
    }
    const double released = mean_field_.released(subject);
    const bool has_arrivals = released > 0 || runs_.fates.subjects[subject].may_arrive;
    const std::array shares = {particles_.uniforms(), particles_.uniforms(),
                               has_arrivals ? particles_.uniforms() : std::vector<double>(),
                               released > 0 ? particles_.uniforms() : std::vector<double>()};
    const std::vector<double> sparing =
        std::ranges::any_of(passages, [](const Passage& own) { return own.exposure < 1; })
            ? particles_.uniforms()
            : std::vector<double>();
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      double& total = particles_[i][Columns::total(subject)];
      const auto [growth, brood, arrivals, checked, waiting, exposure] = passages[i];
      const double further = std::max(brood, growth - 1);
      // The larger source of variance gets the more even numbers.
      const std::size_t first = further > 1 - growth / (1 + further) ? 1 : 0;
      const double lines = binomial_quantile(total, growth / (1 + further), shares.at(first)[i]);
      total = lines + count_quantile(lines * further, further, shares.at(1 - first)[i]);
      particles_[i][columns_.spared(subject)] =
          exposure < 1 ? binomial_quantile(total - lines, 1 - exposure, sparing[i]) : 0;
      if (released > 0) total += rounded(std::min(arrivals, released), shares[3][i]);
      if (has_arrivals) total += count_quantile(arrivals - released, further, shares[2][i]);
    }
  }

  [[nodiscard]] std::vector<std::size_t> rows_of(std::size_t subject,
                                                 std::vector<std::size_t> rows) const {
    std::erase_if(rows, [&](std::size_t r) {
      return runs_.observation_operator.subject_caught(rows_[r]) != subject;
    });
    return rows;
  }

  [[nodiscard]] double effect_of(std::size_t row) const {
    return rows_[row].set->has_variation ? sites_[rows_[row].group].mean() : 1;
  }

  /// The sum of the catches that are checked at this stop is binomial.
  void check_traps(std::size_t subject, const Stop& stop, std::span<const Passage> passages) {
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      const std::span<double> own = particles_[i];
      own[columns_.before_checks(subject)] =
          own[Columns::total(subject)] + own[columns_.set_aside(subject)];
      own[columns_.free(subject)] =
          own[Columns::total(subject)] * (1 - passages[i].checked) * (1 - passages[i].waiting);
    }
    const std::vector<std::size_t> closing = rows_of(subject, stop.closing);
    if (closing.empty()) return;
    double caught = 0;
    double mean = 1e-300;
    double mean_with_effects = 1e-300;
    double aside = 0;
    double all_aside = 1e-300;
    for (const std::size_t r : closing) {
      caught += rows_[r].datum->value;
      mean += mean_field_.catch_of(r);
      mean_with_effects += mean_field_.catch_of(r) * effect_of(r);
      aside += mean_field_.set_aside(r);
    }
    for (const std::size_t r : rows_of(subject, stop.open)) all_aside += mean_field_.set_aside(r);
    const bool is_seen = stop.time <= inquiry_.until;
    const std::array shares = {aside > 0 ? particles_.uniforms() : std::vector<double>(),
                               is_seen ? std::vector<double>() : particles_.uniforms()};
    double least_lack = HUGE_VAL;
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      const std::span<double> own = particles_[i];
      double& total = own[Columns::total(subject)];
      const double chance = mean_with_effects == mean
                                ? passages[i].checked
                                : 1 - std::pow(1 - passages[i].checked, mean_with_effects / mean);
      const double earlier = aside > 0 ? binomial_quantile(own[columns_.set_aside(subject)],
                                                           aside / all_aside, shares[0][i])
                                       : 0;
      own[columns_.set_aside(subject)] -= earlier;
      own[columns_.expected_catch(subject)] = earlier + total * passages[i].checked;
      if (!is_whole(subject)) {
        if (is_seen) logs_[i] = log_density({}, {total * chance}, caught);
        total *= 1 - passages[i].checked;
        least_lack = 0;
        continue;
      }
      const double exposed = total - own[columns_.spared(subject)];
      const double own_chance = among_exposed(chance, passages[i]);
      const double later =
          is_seen ? caught - earlier : binomial_quantile(exposed, own_chance, shares[1][i]);
      const double lack = std::max({-later, later - exposed, 0.0});
      least_lack = std::min(least_lack, lack);
      if (is_seen)
        logs_[i] = lack > 0 ? log_of_lack * (1 + lack)
                            : log_density({Error::binomial}, {own_chance, exposed}, later);
      total -= std::clamp(later, 0.0, exposed);
      own[columns_.free(subject)] = total * (1 - passages[i].waiting);
    }
    found_.is_possible = found_.is_possible && least_lack == 0;
    weigh();
  }

  /// Which of the rows have that sum's animals is the same for all particles. Its probability is
  /// that of the rows, divided by that of their sum, for a Poisson number of animals.
  void share_out_catch(std::size_t subject, const Stop& stop) {
    const std::vector<std::size_t> closing = rows_of(subject, stop.closing);
    double caught = 0;
    double mean = 1e-300;
    double mean_with_effects = 0;
    for (const std::size_t r : closing) {
      caught += rows_[r].datum->value;
      mean += mean_field_.catch_of(r);
      mean_with_effects += mean_field_.catch_of(r) * effect_of(r);
    }

    const bool counts = stop.time <= inquiry_.until && !closing.empty();
    if (counts) found_.log_likelihood -= log_density({}, {mean_with_effects}, caught);
    for (const std::size_t r : closing) {
      ancestries_.note_share(r, mean_field_.catch_of(r) / mean);
      if (counts)
        found_.log_likelihood +=
            log_density(rows_[r].error, {mean_field_.catch_of(r)}, rows_[r].datum->value);
      if (counts && rows_[r].set->has_variation)
        found_.log_likelihood += sites_[rows_[r].group].observe(
            rows_[r].error, {mean_field_.catch_of(r), variation_of(r, stop)},
            rows_[r].datum->value);
      mean_field_.close(r);
    }
  }

  [[nodiscard]] double variation_of(std::size_t row, const Stop& stop) const {
    Expectation expected;
    const double tally = 0;
    ObservationOperator::Evaluator(runs_.observation_operator, runs_.values)
        .add({row, 1, true, stop.time}, &tally, expected);
    return expected.spread;
  }

  void set_aside(std::size_t subject, std::span<const Passage> passages) {
    mean_field_.scale_to(subject, particles_.mean(Columns::total(subject)));
    const std::vector<double> shares = particles_.uniforms();
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      const std::span<double> own = particles_[i];
      const double checked = among_exposed(passages[i].checked, passages[i]);
      const double both =
          among_exposed(std::lerp(passages[i].checked, 1, passages[i].waiting), passages[i]);
      const double waiting =
          binomial_quantile(own[Columns::total(subject)] - own[columns_.spared(subject)],
                            (both - checked) / (1 - checked), shares[i]);
      own[columns_.set_aside(subject)] += waiting;
      own[columns_.free(subject)] = own[Columns::total(subject)] -= waiting;
    }
    mean_field_.set_aside_waiting(subject, particles_.mean(columns_.set_aside(subject)));
  }

  void add_row(std::size_t r) {
    const ObservationOperator::Row& row = rows_[r];
    Expectation mean;
    double log_own = 0;
    Expectation expected;
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      const auto is_same = [&](std::size_t column) {
        return particles_[i][column] == particles_[i - 1][column];
      };
      if (i == 0 || row.datum->since || !std::ranges::all_of(order_, is_same)) {
        expected = ancestries_.expectation(r, i);
        log_own = log_density_of(r, expected);
      }
      logs_[i] += log_own;
      if (log_own > -HUGE_VAL)
        mean = {mean.value + particles_.weight(i) * expected.value, expected.spread};
    }
    if (row.set->has_variation) sites_[row.group].observe(row.error, mean, row.datum->value);
  }

  void observe(const Stop& stop) {
    const std::size_t observation = stop.observation.value();
    particles_.sort_by(order_);
    const bool is_seen = stop.time <= inquiry_.until;
    const std::vector<std::size_t> rows = is_seen ? rows_at(stop) : std::vector<std::size_t>();
    const bool needs_year =
        observation + 1 == runs_.timetable.terms.size() ||
        std::ranges::any_of(runs_.timetable.terms[observation],
                            [&](const auto& term) { return term.year == year_; });
    const auto shares = needs_year ? draw_year() : std::vector<std::vector<double>>();
    ancestries_.note(observation, year_, mean_field_);
    particles_.remember();
    if (!shares.empty() && !rows.empty() && particles_.size() >= 2 * trial_particles)
      focus_year(rows, shares);
    for (const std::size_t r : rows) add_row(r);
    const std::vector<double> catches = known_catches_at(stop);
    for (std::size_t k = 0; k < catches.size(); ++k) {
      double least_lack = catches[k];
      for (std::size_t i = 0; i < particles_.size() && catches[k] > 0; ++i) {
        double& total = particles_[i][Columns::total(k)];
        const double lack = total < catches[k] * (1 - 1e-9) && is_seen ? catches[k] - total : 0;
        least_lack = std::min(least_lack, lack);
        if (lack > 0) logs_[i] += log_of_lack * (1 + lack);
        total = std::max(total - catches[k], 0.0);
        if (is_whole(k)) total = std::round(total);
      }
      found_.is_possible = found_.is_possible && least_lack == 0;
    }
    if (std::ranges::any_of(logs_, [](double own) { return own != 0; })) weigh();
    for (std::size_t k = 0; k < catches.size(); ++k) {
      if (catches[k] > 0) mean_field_.scale_to(k, particles_.mean(Columns::total(k)) + catches[k]);
    }
    for (const solver::Event& event : stop.known_catches) mean_field_.apply(event);
  }

  const Runs& runs_;
  const Inquiry& inquiry_;
  const std::vector<ObservationOperator::Row>& rows_;
  const std::vector<Subject>& subjects_;
  const scenario::Chance& chance_;
  Columns columns_;
  numerics::Particles particles_;
  MeanField mean_field_;
  Ancestries ancestries_;
  std::vector<SiteEffect> sites_;
  std::vector<std::vector<Passage>> passages_;  ///< [subject][particle] to the last stop
  std::vector<double> logs_;        ///< [particle] the log-likelihood that is not yet in its weight
  std::vector<std::size_t> order_;  ///< the columns on which a row's expectation depends
  std::size_t year_ = 0;
  bool has_year_ = false;
  bool are_whole_ = false;
  Integral found_;
};

/// By subject. Catches after `until` do not count.
std::map<std::size_t, LookAhead> look_aheads_for(const Runs& runs, std::span<const Stop> stops,
                                                 double until) {
  const std::vector<std::size_t> unstable = unstable_subjects(runs);
  if (unstable.empty()) return {};
  const Inquiry blind{.until = -1};
  FilterPass pass(runs, blind, stops, {scouts});
  std::map<std::size_t, std::vector<LookAhead::Leg>> legs;
  for (const Stop& stop : stops) {
    pass.go_to(stop);
    for (const std::size_t k : unstable) legs[k].push_back(pass.scout(k, stop, until));
  }
  std::map<std::size_t, LookAhead> look_aheads;
  for (const auto& [k, own] : legs) look_aheads.emplace(k, own);
  return look_aheads;
}

}  // namespace

ParticleFilter::ParticleFilter(const ObservationOperator& observation_operator, const Fates& fates,
                               std::optional<double> step, Settings its_settings)
    : settings(its_settings) {
  const double last = observation_operator.last_time();
  const double longest = std::ldexp(
      std::max(births_between_stops / settings.birth_rate, last / most_cuts), -settings.detail);
  // The particles are stored at the start of each year too, so that a history has all its years.
  std::vector<double> years;
  for (std::size_t year = 1; year < fates.years; ++year)
    years.push_back(static_cast<double>(year) * observation_operator.compiled().config().year);
  timetable_ =
      observation_operator.timetable(step.value_or(std::ldexp(last / 50, -settings.detail)), years);
  stops_ = stops_for(observation_operator, fates, timetable_, longest);
}

Integral ParticleFilter::operator()(const Runs& runs, const Inquiry& inquiry) const {
  const Runs own{runs.observation_operator, runs.fates, runs.gradient, timetable_, runs.values};
  Integral found;
  // The sums of the births are not shared among threads.
  with_threads(1, [&] {
    const std::map<std::size_t, LookAhead> look_aheads =
        look_aheads_for(own, stops_, inquiry.until);
    FilterPass pass(own, inquiry, stops_, settings);
    for (std::size_t stop = 0; stop < stops_.size(); ++stop) {
      pass.go_to(stops_[stop]);
      pass.select(stop, look_aheads);
    }
    found = pass.result();
  });
  return found;
}

}  // namespace skerry::workflows
