// Telling whether a run that is to be resumed is still the same run.
#pragma once

#include <skerry/scenario/scenario.h>

#include <map>

namespace skerry::output {

/// Every setting by its 'Section/Key'. A data file stands as its checksum, so that it may move.
using Fingerprint = std::map<std::string, std::string>;

Fingerprint fingerprint(const scenario::Scenario& scenario);

/// A sentence on the first setting that differs, if any does.
std::optional<std::string> first_difference(const Fingerprint& before, const Fingerprint& now);

}  // namespace skerry::output
