// Public interface: for programs that take their arguments as Skerry's own does.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace skerry::input {

/// Throws InputError, which names `option`, for any other text.
std::size_t whole_number(const std::string& text, const std::string& option, std::size_t least,
                         std::size_t most);

/// The sentences for an unknown name: "unknown KIND 'NAME'.", and the nearest of `known`.
std::string unknown(const std::string& kind, const std::string& name,
                    const std::vector<std::string>& known);

}  // namespace skerry::input
