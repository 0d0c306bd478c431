// The runs of densities from which a particle filter takes its rates.
//
// A particle holds only each subject's total. How that total is divided among places, stages and
// traits is the same for all particles: it is that of one reference state. From stop to stop,
// copies of that state are scaled to a few totals and run with a few values of the year. Each
// particle then interpolates between their results.
#pragma once

#include "numerics/interpolation.h"
#include "numerics/particles.h"
#include "workflows/fit/particles/stops.h"
#include "workflows/fit/run_likelihood.h"

namespace skerry::workflows {

/// What becomes of one subject between two stops.
struct Passage {
  double growth = 1;  ///< the mean number that one animal leaves, itself included
  /// A line that survives has a geometric number of members, with the mean 1 + brood (Kendall
  /// 1948).
  double brood = 0;
  double arrivals = 0;  ///< the mean number from elsewhere, with their young
  double checked = 0;   ///< the share of the new total that is in the rows that end at the stop
  double waiting = 0;   ///< the share of the rest that is in later rows
  /// What a birth adds to its line's chance of a catch, as a share of one animal's. It is below 1,
  /// because the mother was free until then, and the young did not exist.
  double exposure = 1;
};

class MeanField {
 public:
  /// `nodes` is the most values of one total, or of one year, that are run. The arguments must
  /// outlive this object.
  MeanField(const Runs& runs, std::span<const Stop> stops, std::size_t nodes);

  /// Makes the runs to `stop`, over the range of the particles.
  void advance(const numerics::Particles& particles, const Stop& stop, bool are_whole);
  /// [particle] Interpolates between those runs.
  [[nodiscard]] std::vector<Passage> passages(const numerics::Particles& particles,
                                              std::size_t subject) const;
  /// The animals of a subject that those runs have released.
  [[nodiscard]] double released(std::size_t subject) const { return released_[subject]; }
  /// Makes the reference state from those runs, for the particles' years and weights.
  void settle(const numerics::Particles& particles);

  [[nodiscard]] const solver::State& state() const { return reference_.state; }
  /// The reference's total, with the animals that wait in traps.
  [[nodiscard]] double total(std::size_t subject) const { return total_in(reference_, subject); }
  /// Its catch of an open row so far, and the part of that which is set aside.
  [[nodiscard]] double catch_of(std::size_t row) const {
    return reference_.waiting[row] + set_aside_[row];
  }
  [[nodiscard]] double set_aside(std::size_t row) const { return set_aside_[row]; }

  void close(std::size_t row) { reference_.waiting[row] = set_aside_[row] = 0; }
  void set_aside_waiting(std::size_t subject, double mean_set_aside);
  void scale_to(std::size_t subject, double total) { scale(reference_, subject, total); }
  void apply(const solver::Event& event) {
    variants_.front().evolution.apply(event, reference_.state);
  }

  /// The distributions of the Years, for these values of the unknowns.
  [[nodiscard]] const std::vector<scenario::Chance::Yearly>& drawn() const { return drawn_; }

  double birth_rate = 0;  ///< the highest so far, as in Integral

 private:
  /// The scenario with one value for each parameter of Years.
  struct Variant {
    solver::Evolution evolution;
    std::optional<solver::NodalProgram> births = {};  ///< [subject] for each unit of area
  };
  struct Copy {
    solver::State state;
    std::vector<double> waiting;  ///< [row] its catch since its start, or since it was set aside
  };
  struct Ending {
    double total = 0;
    double brood = 0;
    double births = 0;       ///< ∫ the birth rate of one animal dt
    double free_births = 0;  ///< the same for one that is not in a trap
    double exposure = 1;     ///< as in Passage
  };

  void add_variant(const formula::Values& years, std::span<const Stop> stops);
  [[nodiscard]] double coordinate_of_year(std::size_t axis, double value) const;
  void lay_axis(const numerics::Particles& particles, std::size_t subject);
  [[nodiscard]] std::vector<double> totals_at(std::size_t node) const;
  [[nodiscard]] double total_in(const Copy& copy, std::size_t subject) const;
  void scale(Copy& copy, std::size_t subject, double total) const;
  std::vector<Ending> run(Variant& variant, std::span<const double> totals, Copy& copy) const;
  void find_outputs(std::size_t node, std::span<const Ending> endings, const Copy& copy);

  const Runs& runs_;
  const std::vector<Subject>& subjects_;
  const fem::Discretisation& space_;
  Columns columns_;
  std::size_t nodes_;
  std::vector<scenario::Chance::Yearly> drawn_;
  std::vector<std::array<double, 2>> year_limits_;  ///< [acting year] of its coordinate
  std::vector<Variant> variants_;

  /// The axes are the subjects, by the roots of their totals, and then the acting years.
  numerics::TensorGrid grid_;
  const Stop* stop_ = nullptr;
  bool are_whole_ = false;
  std::vector<double> means_;  ///< [subject] at the last stop, and its position on its axis
  std::vector<std::size_t> middles_;
  std::vector<double> released_;
  std::vector<std::vector<Passage>> outputs_;  ///< [subject][node]
  std::vector<Copy> at_means_;                 ///< [variant]
  Copy reference_;
  Copy before_;
  std::vector<double> set_aside_;  ///< [row]
};

}  // namespace skerry::workflows
