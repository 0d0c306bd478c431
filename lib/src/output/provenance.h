// Decides whether stored work (a checkpoint, a journal, a prepared run or a mesh) may be reused. It
// may if all of its inputs are unchanged.
#pragma once

#include "scenario/scenario.h"
#include "support/communicator.h"

#include <map>

namespace skerry::output {

/// The inputs, as they are stored with the work: every setting by 'Section/Key', the model's
/// equations, and the build. A data file is represented by its checksum, so that it may be moved.
using Fingerprint = std::map<std::string, std::string>;

/// Returns one checksum of a data file and its sidecar files, such as a .prj.
std::string checksum_of_data(const fs::path& file);

/// All the inputs on which a scenario's results depend.
class Provenance {
 public:
  static constexpr const char* build_key = "the build of Skerry";

  explicit Provenance(const scenario::Scenario& scenario);
  /// The root reads the files, and broadcasts the result. Collective.
  Provenance(const scenario::Scenario& scenario, const Communicator& ranks);

  /// set() adds an input that is not in the scenario. erase() drops a setting that does not matter.
  void set(const std::string& key, const std::string& value);
  void erase(const std::string& key);

  [[nodiscard]] const Fingerprint& fingerprint() const { return fingerprint_; }
  /// The fingerprint in the format of version 0.1.0, for comparison with work stored in that
  /// format. It lacks the build and the equations, and its checksums cover fewer sidecar files.
  [[nodiscard]] const Fingerprint& first_fingerprint() const { return first_fingerprint_; }

  /// Describes the first input that differs from `stored`, if any does. A key that `stored` lacks
  /// counts as unchanged if it has its default value.
  [[nodiscard]] std::optional<std::string> change_since(Fingerprint stored,
                                                        bool allows_other_build) const;

  static bool is_from_other_build(const Fingerprint& stored);

 private:
  Fingerprint fingerprint_;
  Fingerprint first_fingerprint_;
  Fingerprint defaults_;
};

std::string checksum_of_model(const Model& model);

}  // namespace skerry::output
