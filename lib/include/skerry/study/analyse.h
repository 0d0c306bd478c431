// Public interface: what `skerry analyse` does.
#pragma once

#include <skerry/study/study.h>

namespace skerry {

/// Set the members by name, because more may be added.
class AnalysisOptions {
 public:
  std::string along;    ///< 'PARAMETER=LOW:HIGH': the range in which to seek thresholds
  std::string invader;  ///< by default each species that starts absent, or else the last
  std::string time;     ///< of the invasion; by default that of the invader's first release
  std::filesystem::path directory;  ///< for the maps; none are written if it is empty
  Notify notify;
  StopCheck should_stop;
  bool overwrite = false;  ///< replace a sweep, a fit or a plan in the directory
};

/// The equilibria, thresholds and probabilities are in `json`.
class Analysis : public Findings {
 public:
  /// The invasion growth rate of a rare species, or of its life stages, among the residents.
  struct Invader {
    std::vector<std::string> species;
    double time = 0;        ///< the time at which the residents' densities are taken
    double eigenvalue = 0;  ///< the largest over all islands; positive if it can establish
  };

  std::vector<Invader> invaders;
};

Analysis analyse(const Study& study, const AnalysisOptions& options = {});

}  // namespace skerry
