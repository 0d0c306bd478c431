#include "output/catches.h"

#include "solver/traps/sessions.h"
#include "support/table.h"

#include <fmt/format.h>

namespace skerry::output {

std::string catches_file(const scenario::RunConfig& config, const solver::State& state) {
  std::string text = "control,site,x,y,nights,caught\n";
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control& control = config.controls[c];
    for (std::size_t k = 0; k < control.traps.size(); ++k) {
      const scenario::Trap& trap = control.traps[k];
      text +=
          fmt::format("{},{},{},{:.12g},{}\n", csv_text(control.name), csv_text(trap.name),
                      fmt::join(trap.at.coordinates, ","),
                      solver::Sessions(control, trap).nights_by(state.time), state.caught[c][k]);
    }
  }
  return text;
}

}  // namespace skerry::output
