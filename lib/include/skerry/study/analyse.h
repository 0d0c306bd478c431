// Public interface: what `skerry analyse` does.
#pragma once

#include <skerry/study/study.h>

namespace skerry {

/// Set its members by name; more may be added.
class AnalysisOptions {
 public:
  std::string along;    ///< 'PARAMETER=LOW:HIGH', for thresholds
  std::string invader;  ///< by default each species that starts absent, or else the last
  std::string time;  ///< at which the residents are taken; by default the invader's first release
  std::filesystem::path directory;  ///< for the maps; none are written if it is empty
  Notify notify;
  StopCheck should_stop;
  bool overwrite = false;  ///< replace a sweep, a fit or a plan in the directory
};

/// The equilibria, thresholds and chances are in `json`.
class Analysis : public Findings {
 public:
  /// The growth of a rare species, or of the stages of one, among the residents.
  struct Invader {
    std::vector<std::string> species;
    double time = 0;        ///< at which the residents are taken
    double eigenvalue = 0;  ///< on the best island; it can establish if this is positive
  };

  std::vector<Invader> invaders;
};

Analysis analyse(const Study& study, const AnalysisOptions& options = {});

}  // namespace skerry
