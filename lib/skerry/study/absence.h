// Proof of absence: what a survey that finds nothing is worth.
#pragma once

#include <skerry/study/setup.h>
#include <skerry/study/trap_reach.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

class Surveys {
 public:
  /// Refuses a survey that does not fit the map. `setup` must outlive this object.
  Surveys(const Setup& setup, const Notify& notify);

  /// A survey with no Prior takes its species' entry in `eradication`, and the lower end of its
  /// interval if the replicates met no failure.
  [[nodiscard]] nlohmann::ordered_json verdicts(const nlohmann::ordered_json& eradication) const;

 private:
  struct Land {
    double area = 0;  ///< on which a survivor may live
    std::vector<Home> homes;

    /// The chance of finding one survivor, after some more nights.
    [[nodiscard]] double sensitivity(double nights) const;
  };

  const scenario::Protocol& protocol_;
  std::vector<Land> lands_;
};

std::string surveys_text(const nlohmann::ordered_json& verdicts);
std::string surveys_file(const nlohmann::ordered_json& verdicts);

}  // namespace skerry::study
