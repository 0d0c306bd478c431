#pragma once

#include <skerry/chance/spot_program.h>
#include <skerry/chance/world.h>

namespace skerry::chance {

/// Births, deaths and changes of stage, while no animal moves: the channels that depend on a
/// density, and in patches that are in bulk the Hazards too.
class Life {
 public:
  /// `world` must outlive this object.
  Life(World& world, const solver::MapVariables& map_variables);

  /// While animals are few it is exact, event by event. Otherwise the rates are held at those that
  /// are expected for the middle of the span.
  void advance(Herd& herd, const Span& span, Stream& stream);

  /// How fast things happen to the herd's animals, and to one that might arrive. No animal counts
  /// for more than `cap`, since most such die at once. The world must be prepared.
  [[nodiscard]] double pace(const Herd& herd, const Span& span, double cap);
  /// The same for the animals alone, as the last advance() found them.
  [[nodiscard]] double last_pace(double cap) const;

 private:
  /// One channel of one whole species.
  struct Way {
    std::size_t actor;  ///< its place among the whole species, like `adds`
    std::size_t channel;
    bool ends;
    std::optional<std::size_t> adds;
  };

  void gather(const Herd& herd);
  void scatter(Herd& herd) const;
  void set_time(const Span& span);
  /// `counts` are counts_, or what is expected of them.
  void find_rates(const std::vector<double>& counts);
  void fill_inputs(const std::vector<double>& counts);
  [[nodiscard]] double event_rate(std::size_t spot) const;
  [[nodiscard]] bool are_few(double length) const;
  [[nodiscard]] std::vector<double> expected_after(double length) const;
  void happen(std::size_t spot, std::size_t way, double events, double time, Herd& herd,
              Stream& stream);
  void happen_once(std::size_t spot, double mark, double time, Herd& herd, Stream& stream);
  void leap(std::size_t spot, const Span& span, Herd& herd, Stream& stream);

  World& world_;
  std::size_t kinds_;  ///< of whole animals
  std::vector<Way> ways_;
  std::vector<SpotProgram> programs_;  ///< [kind] its channels, and last its stiffness
  std::vector<bool> responds_;         ///< [kind] some channel depends on a density
  bool interacts_ = false;             ///< on that of whole animals

  // A spot is a node with animals.
  std::vector<int> nodes_;
  std::vector<double> counts_;  ///< [spot][kind]
  std::vector<double> rates_;   ///< [spot][way]
  std::vector<double> paces_;   ///< [spot][kind]
  std::vector<double> inputs_;  ///< [spot][input]
  std::vector<double> results_;
  Parties parties_;  ///< [spot] of one kind
};

}  // namespace skerry::chance
