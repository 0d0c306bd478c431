// Telling whether a run that is to be resumed is still the same run.
#pragma once

#include <skerry/fem/communicator.h>
#include <skerry/scenario/scenario.h>

#include <map>

namespace skerry::output {

/// Every setting by its 'Section/Key'. A data file stands as its checksum, so that it may move.
using Fingerprint = std::map<std::string, std::string>;

Fingerprint fingerprint(const scenario::Scenario& scenario);
/// The same on all ranks, of which one reads the files. Collective.
Fingerprint shared_fingerprint(const scenario::Scenario& scenario, const fem::Communicator& ranks);

/// The settings that were left to their defaults. A stored fingerprint that lacks one is from
/// before that key existed, and counts as having it.
Fingerprint defaults_of(const scenario::Scenario& scenario);

/// A sentence on the first setting that differs, if any does.
std::optional<std::string> first_difference(Fingerprint before, const Fingerprint& now,
                                            const Fingerprint& defaults = {});

}  // namespace skerry::output
