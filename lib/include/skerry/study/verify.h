// Public interface: what `skerry verify` does.
#pragma once

#include <skerry/study/study.h>

namespace skerry {

/// Set its members by name; more may be added.
class VerifyOptions {
 public:
  /// Of a finished run of the same scenario, whose report then shows the errors. May be empty.
  std::filesystem::path directory;
  bool must_match = true;  ///< refuse, rather than pass over, a directory that holds no such run
  Notify notify;
  std::function<void(double)> progress;  ///< the share of the work done
  StopCheck should_stop;
};

class Verification : public Findings {
 public:
  /// One result of the run, with its estimated distance from the converged one.
  struct Figure {
    std::string kind;  ///< as in verification.json
    std::string species;
    std::string zone;
    double value = 0;
    double error = 0;
    double cell_error = 0;  ///< the part that is due to the cell size
    double step_error = 0;
  };

  /// What becomes of a species in a zone, as the scenario is given and when it is refined.
  struct Fate {
    std::string species;
    std::string zone;
    std::string given;
    std::string refined;
  };

  std::vector<Figure> figures;
  std::vector<Fate> fates;
  bool fates_hold = true;
  std::string change;  ///< what should be refined: "cell", "step" or "neither"
  std::string advice;
};

Verification verify(const Study& study, const VerifyOptions& options = {});

}  // namespace skerry
