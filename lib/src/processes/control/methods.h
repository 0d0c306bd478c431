// The traits by which animals differ in their response to a control or a survey.
#pragma once

#include "processes/process.h"

namespace skerry::processes {

std::vector<Key> with_keys_of_methods(std::vector<Key> keys);

/// Returns the index of the section's Method, which is named `own_name` by default. Adds the traits
/// that the section gives to it.
std::size_t read_method(const SectionReader& section, const std::string& own_name,
                        Scenario& scenario);

}  // namespace skerry::processes
