// What `skerry verify` does.
#pragma once

#include <skerry/study/simulation.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

struct VerifyOptions : Options {
  /// Of a finished run of the same scenario, whose report then shows the errors. May be empty.
  std::filesystem::path directory;
  bool must_match = true;  ///< refuse, rather than pass over, a directory that holds no such run
  std::function<void(double)> progress;  ///< the share of the work done
};

/// docs/accuracy.md describes the result.
nlohmann::ordered_json verify(const std::filesystem::path& file, const VerifyOptions& options);

/// The same, to be read.
std::string verification_text(const nlohmann::ordered_json& result);

}  // namespace skerry::study
