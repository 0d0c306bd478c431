#include "accuracy/advice.h"

#include <fmt/format.h>

namespace skerry::accuracy {

std::string rounded_down(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return fmt::format("{:.2g}", unit * std::floor(value / unit + 1e-9));
}

std::string smaller_cells(const scenario::RunConfig& config, double size) {
  return fmt::format(fmt::runtime(config.domain == scenario::DomainKind::mesh
                                      ? "Remesh with a cell size of {} or less"
                                      : "Set Domain/Cell size to {} or less"),
                     rounded_down(size));
}

std::string shorter_steps(const scenario::RunConfig& config, double step) {
  return fmt::format("Set Time/Step to {} or less{}", rounded_down(step),
                     config.time.scheme == scenario::Scheme::lie ? ", or Scheme to strang" : "");
}

}  // namespace skerry::accuracy
