// Public interface: what `skerry verify` does.
#pragma once

#include <skerry/study/study.h>

namespace skerry {

/// Set the members by name, because more may be added.
class VerifyOptions {
 public:
  /// Optional: the results of a finished run of this scenario. Its report then shows the errors.
  std::filesystem::path directory;
  bool must_match = true;  ///< if `directory` holds no such run, throw instead of ignoring it
  Notify notify;
  std::function<void(double)> progress;  ///< receives the fraction of the work done
  StopCheck should_stop;
};

class Verification : public Findings {
 public:
  /// One result of the run, with an estimate of its discretisation error.
  struct Figure {
    std::string kind;  ///< as in verification.json
    std::string species;
    std::string zone;
    double value = 0;
    double error = 0;
    double cell_error = 0;  ///< the part that is due to the cell size
    double step_error = 0;
  };

  /// The fate of a species in a zone, at the given resolution and at the refined one.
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
