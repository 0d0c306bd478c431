// The one rule for reusing stored work, be it a checkpoint, a journal, a prepared run or a mesh:
// all that it came from must be unchanged.
#pragma once

#include "scenario/scenario.h"
#include "support/communicator.h"

#include <map>

namespace skerry::output {

/// What is stored with the work. It has every setting by its 'Section/Key', the model's equations,
/// and the build. A data file stands as its checksum, so that it may move.
using Fingerprint = std::map<std::string, std::string>;

/// Of a file's content, and that of the side files that are read with it.
std::string checksum_of_data(const fs::path& file);

/// All that a scenario's results come from.
class Provenance {
 public:
  static constexpr const char* build_key = "the build of Skerry";

  explicit Provenance(const scenario::Scenario& scenario);
  /// The same on all ranks, of which one reads the files. Collective.
  Provenance(const scenario::Scenario& scenario, const Communicator& ranks);

  /// For something else that the work depends on, and for a setting on which it does not.
  void set(const std::string& key, const std::string& value);
  void erase(const std::string& key);

  [[nodiscard]] const Fingerprint& fingerprint() const { return fingerprint_; }
  /// What the releases that called themselves 0.1.0 stored for the same scenario. It has no build
  /// and no equations, and its checksums are of fewer side files.
  [[nodiscard]] const Fingerprint& first_fingerprint() const { return first_fingerprint_; }

  /// A sentence on the first thing that has changed since `stored`, if any has. A key that it lacks
  /// is from a later release, and is no change while it has its default.
  [[nodiscard]] std::optional<std::string> change_since(Fingerprint stored,
                                                        bool allows_other_build) const;

  static bool is_from_other_build(const Fingerprint& stored);

 private:
  Fingerprint fingerprint_;
  Fingerprint first_fingerprint_;
  Fingerprint defaults_;
};

/// Of a model's equations.
std::string checksum_of_model(const Model& model);

}  // namespace skerry::output
