#include "stochastic/branching/trajectory.h"

#include <cfloat>

namespace skerry::stochastic {
namespace {

constexpr double most_values = 64e6;
constexpr double fewest_frames = 100;

}  // namespace

Trajectory::Trajectory(const solver::DiscreteProblem& problem)
    : fields_(problem.initial.size()),
      size_(problem.initial.front().size()),
      gap_(problem.config.time.end /
           std::max(fewest_frames, most_values / static_cast<double>(fields_ * size_))) {}

Trajectory::Trajectory(solver::Evolution& evolution) : Trajectory(evolution.problem()) {
  const scenario::Time& time = evolution.problem().config.time;
  const bool is_automatic = !time.step || evolution.problem().config.is_well_mixed();
  solver::State state = evolution.start();
  keep(state);
  while (!evolution.has_ended(state)) {
    const double event = evolution.next_event(state.time);
    const double reach = state.time + time.end / fewest_frames;
    evolution.integrate_to(state, is_automatic && reach < event - 1e-6 * time.end ? reach : event,
                           [&] { add(state, false); });
    const bool is_break = evolution.is_break(state.time);
    if (is_break || evolution.has_ended(state)) keep(state);
    evolution.apply_events(state);
    if (is_break) keep(state);
  }
}

void Trajectory::keep(const solver::State& state) {
  Frame& frame = frames_.emplace_back(Frame{state.time, {}});
  frame.values.reserve(fields_ * size_);
  for (const solver::Field& field : state.fields) {
    for (const double value : field)
      frame.values.push_back(static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX)));
  }
}

void Trajectory::at(double time, std::vector<solver::Field>& fields) const {
  fields.resize(fields_, solver::Field(size_));
  if (frames_.empty()) return;
  const auto later =
      std::ranges::upper_bound(frames_.begin() + 1, frames_.end() - 1, time, {}, &Frame::time);
  const Frame& earlier = later[-1];
  const double share =
      later->time > earlier.time ? (time - earlier.time) / (later->time - earlier.time) : 1;
  for (std::size_t f = 0; f < fields_; ++f) {
    for (std::size_t node = 0; node < size_; ++node)
      fields[f][node] =
          (1 - share) * earlier.values[f * size_ + node] + share * later->values[f * size_ + node];
  }
}

}  // namespace skerry::stochastic
