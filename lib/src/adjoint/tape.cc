#include "adjoint/tape.h"
#include <utility>

namespace skerry::adjoint {
namespace {

using solver::RecordedStage;
using solver::State;

/// The tape's memory budget, which is about what the run itself uses.
constexpr std::size_t least_bytes = std::size_t{64} << 20U;
constexpr std::size_t bytes_for_a_node = 1500;

class ScopedRecording {
 public:
  ScopedRecording(solver::Evolution& evolution, const Observer& observe, bool is_recording)
      : recording{observe, is_recording, {}}, evolution_(evolution) {
    evolution.set_recording(&recording);
  }
  ~ScopedRecording() { evolution_.set_recording(nullptr); }
  ScopedRecording(const ScopedRecording&) = delete;
  ScopedRecording& operator=(const ScopedRecording&) = delete;

  solver::Recording recording;

 private:
  solver::Evolution& evolution_;
};

bool goes_on(const solver::Evolution& evolution, const State& state, std::uint64_t most_steps) {
  if (state.steps > most_steps) throw std::runtime_error("the run takes too many steps.");
  const std::vector<scenario::ObservationTime>& observation_times =
      evolution.problem().config.observation_times;
  return !observation_times.empty() && state.time < observation_times.back().time * (1 - 1e-12);
}

}  // namespace

State run_observing(solver::Evolution& evolution, const Observer& observe, std::uint64_t most_steps,
                    const State* start) {
  evolution.skip_outputs();
  const ScopedRecording scoped_recording(evolution, observe, false);
  State state = start != nullptr ? *start : evolution.before_events();
  evolution.apply_events(state);
  while (goes_on(evolution, state, most_steps)) evolution.step(state);
  return state;
}

Tape::Tape(solver::Evolution& evolution, const Observer& observe, std::uint64_t most_steps,
           const State* start)
    : evolution_(evolution),
      most_steps_(most_steps),
      initial_(start != nullptr ? *start : evolution.before_events()) {
  evolution.skip_outputs();
  const std::size_t bytes =
      std::max(least_bytes, bytes_for_a_node * evolution.problem().space->owned);
  const std::size_t size = 1000 + nodal_fields(initial_).size() *
                                      (100 + initial_.fields.front().size() * sizeof(double));
  most_stages_ = bytes / size * 2 / 3;
  most_checkpoints_ = std::max<std::size_t>(bytes / size / 6 * 2, 4);
  State state = initial_;
  {
    ScopedRecording scoped_recording(evolution, observe, true);
    evolution.apply_events(state);
    first_events_ = std::move(scoped_recording.recording.recorded_stages);
  }
  whole_ = play(state, SIZE_MAX, observe);
  last_time_ = state.time;
  removed_ = std::move(state.removed);
}

Tape::Stretch Tape::play(State& state, std::size_t steps, const Observer& observe) {
  ScopedRecording scoped_recording(evolution_, observe, true);
  solver::Recording& recording = scoped_recording.recording;
  Stretch stretch;
  std::vector<State>& kept = stretch.checkpoints;
  for (; stretch.steps < steps && goes_on(evolution_, state, most_steps_); ++stretch.steps) {
    if (recording.is_recording && recording.recorded_stages.size() > most_stages_) {
      recording.is_recording = false;
      recording.recorded_stages.clear();
    }
    if (stretch.steps % stretch.spacing == 0 && kept.size() == most_checkpoints_) {
      for (std::size_t k = 1; 2 * k < kept.size(); ++k) kept[k] = std::move(kept[2 * k]);
      kept.resize(kept.size() / 2);
      stretch.spacing *= 2;
    }
    if (stretch.steps % stretch.spacing == 0) kept.push_back(state);
    evolution_.step(state);
  }
  stretch.recorded_stages = std::move(recording.recorded_stages);
  if (!stretch.recorded_stages.empty()) kept.resize(1);
  return stretch;
}

void Tape::show(const State& start, std::vector<RecordedStage> recorded_stages,
                const Visit& visit) {
  const auto& all_ages = evolution_.problem().ages;
  State first = start;
  for (const solver::AgeStructure& ages : all_ages) {
    ages.share_out(first, ages.at(start.time));
    for (RecordedStage& recorded_stage : recorded_stages)
      ages.share_out(recorded_stage.after, recorded_stage.span.length > 0
                                               ? ages.during(recorded_stage.span).end()
                                               : ages.at(recorded_stage.span.start));
  }
  for (; !recorded_stages.empty(); recorded_stages.pop_back())
    visit(recorded_stages.size() > 1 ? recorded_stages[recorded_stages.size() - 2].after : first,
          recorded_stages.back());
}

void Tape::rewind(Stretch stretch, const Visit& visit) {
  if (!stretch.recorded_stages.empty())
    return show(stretch.checkpoints.front(), std::move(stretch.recorded_stages), visit);
  for (std::vector<State>& kept = stretch.checkpoints; !kept.empty(); kept.pop_back()) {
    const std::size_t steps =
        std::min(stretch.spacing, stretch.steps - (kept.size() - 1) * stretch.spacing);
    // A stretch that is being recomputed is short, and needs few checkpoints.
    const std::size_t most =
        std::exchange(most_checkpoints_, std::min<std::size_t>(most_checkpoints_, 8));
    rewind(play(kept.back(), steps, {}), visit);
    most_checkpoints_ = most;
  }
}

void Tape::rewind(const Visit& visit) {
  rewind(std::move(whole_), visit);
  show(initial_, std::move(first_events_), visit);
}

}  // namespace skerry::adjoint
