// Public interface: what `skerry fit` does. docs/fitting.md is the guide.
#pragma once

#include <skerry/study/study.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace skerry {

/// Set the members by name, because more may be added.
class FitOptions : public Options {
 public:
  static constexpr std::size_t most_draws = 1'000'000;

  std::filesystem::path
      directory;  ///< if it is empty, no file is written, and the fit cannot be resumed
  /// The number of draws; 0 finds only the mode. By default, enough for the chains to mix.
  std::optional<std::size_t> draws;
  std::uint64_t seed = 1;
  std::optional<std::size_t> starts;
  std::vector<std::string> profiles;  ///< the unknowns to profile, or "all"
  std::string sampler = "auto";       ///< or "independence" or "nuts"
  bool resume = false;                ///< refuse, rather than replace, another fit's results
  /// Receives the stage's name, the number of tasks done, and an estimate of their total.
  std::function<void(const std::string&, double, double)> progress;
  StopCheck should_stop;
  bool overwrite = false;  ///< replace the results of another kind of command
  /// A time, a date, or the folder of an earlier fit, which stands for its last row. The fit tests
  /// a forecast of its rows after that; by default, of its last ones.
  std::string since;
};

class FitResult : public Findings {
 public:
  /// The estimate of one unknown. The posterior statistics are NaN if there are no draws.
  struct Estimate {
    std::string name;
    double best = NAN;            ///< the posterior mode
    double standard_error = NAN;  ///< NaN if the mode is on a bound
    double mean = NAN;
    double sd = NAN;
    std::array<double, 5> quantiles = {NAN, NAN, NAN, NAN, NAN};  ///< at 2.5, 5, 50, 95 and 97.5%
    double bulk_ess = NAN;
    double tail_ess = NAN;
    double r_hat = NAN;
  };

  std::vector<Estimate> estimates;
  std::vector<std::vector<double>> draws;  ///< [draw][unknown]
  double log_likelihood = NAN;
};

/// Fits the model, and reuses any work on the same fit that the directory holds. If MPI has been
/// started, all ranks share the work, and only the first rank's result is filled in.
FitResult fit(const Study& study, const FitOptions& options);

/// Checks the rows of the scenario's Observations against its mesh, and returns their number.
std::size_t check_observations(const Study& study, const Notify& notify = {});

/// The likelihood of a scenario's Observations, for use with your own sampler. Copies share their
/// data, and several threads may use it at once.
class Likelihood {
 public:
  /// `gradients` is "auto", "adjoint" or "differences".
  explicit Likelihood(const Study& study, const Notify& notify = {},
                      const std::string& gradients = "auto");

  /// The names of the unknowns, in the order that all vectors of values use.
  [[nodiscard]] std::vector<std::string> unknowns() const;
  [[nodiscard]] std::vector<double> guesses() const;
  /// The lower and upper bound of each prior. They may be infinite.
  [[nodiscard]] std::vector<std::array<double, 2>> bounds() const;
  /// The fixed time step, or 0 for a well-mixed domain.
  [[nodiscard]] double step() const;
  /// The unknowns whose derivatives come from finite differences instead of the adjoint.
  [[nodiscard]] std::vector<std::string> by_differences() const;

  /// Both functions fill `gradient` unless it is null. If the values cannot be run or lie outside
  /// the priors, they return -infinity and a zero gradient.
  double log_likelihood(const std::vector<double>& values,
                        std::vector<double>* gradient = nullptr) const;
  double log_prior(const std::vector<double>& values,
                   std::vector<double>* gradient = nullptr) const;

 private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation_;
};

}  // namespace skerry
