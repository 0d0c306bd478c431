#include "support/place.h"

namespace skerry {

std::string describe(const Place& place) {
  std::string text = place.file;
  if (place.line > 0) text += ":" + std::to_string(place.line);
  if (!place.key.empty()) text += (text.empty() ? "" : ": ") + place.key;
  return text;
}

void refuse(const Place& place, const std::string& problem_and_remedy) {
  const std::string where = describe(place);
  throw InputError(where.empty() ? problem_and_remedy : where + ": " + problem_and_remedy);
}

}  // namespace skerry
