#include "geo/scribble.h"

#include "geo/nearest.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::geo {
namespace {

/// Counts the line's self-intersections, and stops once it has found `enough`.
std::size_t self_crossings(const Line& line, std::size_t enough) {
  std::vector<Segment> segments;
  add_segments(line, segments);
  const SegmentIndex index(segments);
  std::size_t count = 0;
  for (std::size_t k = 0; k < segments.size() && count < enough; ++k) {
    const Segment& own = segments[k];
    for (const std::size_t other : index.near(bounding_box(std::array{own.from, own.to}))) {
      const bool touch = segments[other].from == own.to || segments[other].to == own.from;
      count += other > k && !touch && crosses(own, segments[other]) ? 1 : 0;
    }
  }
  return count;
}

}  // namespace

void require_order(Line line, bool closes, const Place& place, const Notify& notify) {
  const std::size_t count = line.size();
  if (closes) line.push_back(line.front());
  const std::string remedy =
      "If these are sites, such as traps, make a zone of the land near them with --zone-radius "
      "NAME=KM (Zone radius NAME in a scenario). If they are an outline, put them in order along "
      "it.";
  const std::size_t many = std::max<std::size_t>(line.size() / 4, 3);
  const std::size_t crossings = self_crossings(line, many);
  if (crossings == 0) return;
  const Box box = bounding_box(line);
  if (crossings >= many && line_length(line) > 3 * (box.width() + box.height())) {
    refuse(place, fmt::format("the line through its {} points crosses itself again and again, so "
                              "they are no outline. {}",
                              count, remedy));
  }
  line.push_back(line.front());
  if (std::abs(std::abs(ring_area(line)) / Region({{line}}).area() - 1) > 0.05) {
    notify(
        warning("the line through the points of {} crosses itself, and what it encloses depends on "
                "their order. {}",
                place.file, remedy));
  }
}

}  // namespace skerry::geo
