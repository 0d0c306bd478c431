// The criteria for extinction and coexistence that Gaucel (2005) proves for the well-mixed models.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace skerry::analysis {

using ParameterValues = std::map<std::string, double>;

struct Criterion {
  std::string source;
  std::string condition;  ///< with the numbers filled in
  bool holds;
  std::string consequence;  ///< what follows if the condition holds
};

/// The criteria for the model of this name. Their proofs assume that it is not regularised.
std::vector<Criterion> thesis_criteria(const std::string& model, const ParameterValues& p);

struct ThesisRegion {
  std::string name;  ///< I to V, or "boundary"
  std::string meaning;
};

/// The region of the (r_b, r_c) plane of birds-cats, as in the thesis's section 1.3.
ThesisRegion thesis_region(double r_b, double r_c);

bool is_regularised(const ParameterValues& p);

}  // namespace skerry::analysis
