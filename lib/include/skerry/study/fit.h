// Public interface: what `skerry fit` does. docs/fitting.md is the guide.
#pragma once

#include <skerry/study/study.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace skerry {

/// Set its members by name; more may be added.
class FitOptions : public Options {
 public:
  static constexpr std::size_t most_draws = 1'000'000;

  std::filesystem::path
      directory;  ///< if it is empty, no file is written, and the fit cannot be resumed
  /// 0 for the best fit alone. By default there are as many as the chains need to mix.
  std::optional<std::size_t> draws;
  std::uint64_t seed = 1;
  std::optional<std::size_t> starts;
  std::vector<std::string> profiles;  ///< unknowns, or "all"
  std::string sampler = "auto";       ///< or "independence" or "nuts"
  bool resume = false;                ///< refuse, rather than replace, another fit's results
  /// The stage, its tasks that are done, and about all of them.
  std::function<void(const std::string&, double, double)> progress;
  StopCheck should_stop;
  bool overwrite = false;  ///< replace the results of another kind of command
};

class FitResult : public Findings {
 public:
  /// One unknown. What comes from the draws is NaN if there are none.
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

/// Does what the directory does not already hold of this fit, on all MPI ranks if MPI has been
/// started. Only the first rank's result is filled in.
FitResult fit(const Study& study, const FitOptions& options);

/// Checks the rows of the scenario's Observations against its mesh, and returns their number.
std::size_t check_observations(const Study& study, const Notify& notify = {});

/// Of a scenario's Observations, for a sampler of your own. Copies share all, and any threads may
/// use it at once.
class Likelihood {
 public:
  /// `gradients` may be "adjoint" or "differences" too.
  explicit Likelihood(const Study& study, const Notify& notify = {},
                      const std::string& gradients = "auto");

  /// The order of all values.
  [[nodiscard]] std::vector<std::string> unknowns() const;
  [[nodiscard]] std::vector<double> guesses() const;
  /// The ends of each prior; they may be infinite.
  [[nodiscard]] std::vector<std::array<double, 2>> bounds() const;
  /// 0 on a point.
  [[nodiscard]] double step() const;
  /// The unknowns whose gradient is by differences, and not by the adjoint.
  [[nodiscard]] std::vector<std::string> by_differences() const;

  /// Each fills `gradient` unless that is null. For values that cannot be run, or that lie outside
  /// the priors, they give -infinity and a gradient of 0.
  double log_likelihood(const std::vector<double>& values,
                        std::vector<double>* gradient = nullptr) const;
  double log_prior(const std::vector<double>& values,
                   std::vector<double>* gradient = nullptr) const;

 private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation_;
};

}  // namespace skerry
