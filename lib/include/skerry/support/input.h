// Public interface: helpers for parsing command-line arguments as the skerry program does.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace skerry::input {

/// Parses an integer from `least` to `most`. Otherwise throws InputError, which names `option`.
std::size_t whole_number(const std::string& text, const std::string& option, std::size_t least,
                         std::size_t most);

/// Returns the message "unknown KIND 'NAME'.", with the nearest of `known` as a suggestion.
std::string unknown(const std::string& kind, const std::string& name,
                    const std::vector<std::string>& known);

}  // namespace skerry::input
