#include <skerry/geo/raster_zone.h>

#include <skerry/geo/grid.h>
#include <skerry/geo/raster.h>
#include <skerry/support/text.h>

namespace skerry::geo {
namespace {

struct Range {
  double from;
  double below;
};

std::vector<Range> ranges_in(const Setting& list) {
  std::vector<Range> ranges;
  const std::vector<std::string> items = split(list.value, ",");
  for (const std::string& item : items) {
    const std::size_t dots = item.find("..");
    if (dots == std::string::npos) {
      const double value = number({item, list.place});
      ranges.push_back({value, std::nextafter(value, HUGE_VAL)});
      continue;
    }
    const auto bound = [&](const std::string& text, double if_empty) {
      return trim(text).empty() ? if_empty : number({text, list.place});
    };
    ranges.push_back(
        {bound(item.substr(0, dots), -HUGE_VAL), bound(item.substr(dots + 2), HUGE_VAL)});
    if (ranges.back().from >= ranges.back().below || items.size() > 1) {
      refuse(list.place, quote(list.value) +
                             " will not do. Give one range, low..high, with decimal "
                             "points; or a list of classes.");
    }
  }
  if (ranges.empty()) {
    refuse(list.place,
           "the values are missing. Write FILE@200..500 for a range, or FILE@3,7 for classes.");
  }
  return ranges;
}

}  // namespace

Region raster_zone(const Setting& request, const Box& box, double cell_size,
                   const std::optional<Crs>& map, const FileDefaults& defaults,
                   const Notify& notify) {
  const std::size_t mark = request.value.rfind('@');
  const auto ranges =
      ranges_in({mark == std::string::npos ? "" : request.value.substr(mark + 1), request.place});
  const Raster raster = blame(request.place, [&] {
    return Raster(trim(request.value.substr(0, mark)), map, box, notify, defaults);
  });

  // Stairs a quarter of a cell high vanish when the outline is simplified.
  const Grid grid =
      Grid::over(box, std::max(cell_size / 4, std::sqrt(box.width() * box.height()) / 3000));
  const double cell_in_pixels = raster.pixels_in(midpoint(box.low, box.high), cell_size);
  std::vector<unsigned char> mask;
  mask.reserve(grid.size());
  for (int row = 0; row < grid.rows; ++row) {
    std::vector<Point> centres;
    centres.reserve(grid.columns);
    for (int column = 0; column < grid.columns; ++column)
      centres.push_back(grid.centre(column, row));
    for (const Raster::Sample& sample : raster.sample(std::move(centres))) {
      const auto holds = [&](Range range) {
        return sample.value >= range.from && sample.value < range.below;
      };
      mask.push_back(sample.gap <= 2 + cell_in_pixels && std::ranges::any_of(ranges, holds) ? 1
                                                                                            : 0);
    }
  }
  return outline_of(grid, std::move(mask), 3);
}

}  // namespace skerry::geo
