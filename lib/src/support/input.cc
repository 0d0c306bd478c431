#include <skerry/support/input.h>

#include "support/text.h"

namespace skerry::input {

std::size_t whole_number(const std::string& text, const std::string& option, std::size_t least,
                         std::size_t most) {
  return skerry::whole_number({text, {option}}, least, most);
}

std::string unknown(const std::string& kind, const std::string& name,
                    const std::vector<std::string>& known) {
  return "unknown " + kind + " " + quote(name) + ". " + suggest(name, known);
}

}  // namespace skerry::input
