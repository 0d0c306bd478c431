#include "output/process_output.h"

namespace skerry::output {
namespace {

std::vector<ProcessOutput>& all_outputs() {
  static std::vector<ProcessOutput> outputs;
  return outputs;
}

}  // namespace

void add_process_output(ProcessOutput output) { all_outputs().push_back(std::move(output)); }

std::vector<const ProcessOutput*> outputs_of(const scenario::RunConfig& config) {
  std::vector<const ProcessOutput*> present;
  for (const ProcessOutput& output : all_outputs()) {
    if (output.is_present(config)) present.push_back(&output);
  }
  return present;
}

}  // namespace skerry::output
