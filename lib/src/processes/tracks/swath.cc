#include "processes/tracks/swath.h"

#include "support/limits.h"
#include "support/stopping.h"

#include <fmt/format.h>

namespace skerry::processes {
namespace {

/// A Gaussian is cut off at this many sigmas, where its tail has fallen to 3e-5.
constexpr double home_range_reach = 4;
constexpr double pixels_in_a_sigma = 4;
constexpr double parts_in_a_swath = 100;

double distance_to(const Swath::Segments& segments, Point p) {
  double least = HUGE_VAL;
  for (const auto& [from, to] : segments) least = std::min(least, distance_to_segment(p, from, to));
  return least;
}

/// Convolves the rows and then the columns with a Gaussian whose deviation is in pixels.
void blur(std::vector<float>& values, std::size_t columns, double deviation) {
  const auto reach = static_cast<std::size_t>(home_range_reach * pixels_in_a_sigma);
  std::vector<float> blurred(values.size());
  for (const std::size_t stride : {std::size_t{1}, columns}) {
    stop_if_asked();
    blurred = values;
    for (std::size_t k = 1; k <= reach; ++k) {
      const auto weight =
          static_cast<float>(std::exp(-std::pow(static_cast<double>(k) / deviation, 2) / 2));
      // The raster has a margin of empty pixels, so no row passes anything on to the next.
      for (std::size_t i = k * stride; i < values.size(); ++i)
        blurred[i] += weight * values[i - k * stride];
      for (std::size_t i = k * stride; i < values.size(); ++i)
        blurred[i - k * stride] += weight * values[i];
    }
    values.swap(blurred);
  }
}

}  // namespace

Swath::Swath(const scenario::Tracks& tracks)
    : half_width(tracks.swath / 2), resolution(tracks.swath / parts_in_a_swath) {
  std::vector<geo::Segment> segments;
  for (const std::vector<Point>& line : *tracks.lines) {
    geo::add_segments(line, segments);
    for (const Point p : line) bounds.add(p);
  }
  bounds = bounds.grown(half_width);
  index_ = geo::SegmentIndex(std::move(segments));
}

Swath::Segments Swath::near(const mesh::Triangle& part) const {
  Segments segments;
  for (const std::size_t k : index_.near(bounding_box(part).grown(half_width)))
    segments.push_back(index_[k]);
  return segments;
}

std::optional<double> Swath::share_of(const mesh::Triangle& part, Segments& segments) const {
  const Point centre = mesh::centre_of(part);
  const double radius =
      std::max({distance(centre, part[0]), distance(centre, part[1]), distance(centre, part[2])});
  double nearest = HUGE_VAL;
  const auto is_far = [&](const geo::Segment& segment) {
    const double away = distance_to_segment(centre, segment.from, segment.to);
    nearest = std::min(nearest, away);
    return away > half_width + radius;
  };
  std::erase_if(segments, is_far);
  if (segments.empty()) return 0;
  if (nearest + radius <= half_width) return 1;
  if (mesh::longest_side(part) > resolution) return std::nullopt;
  return share_of_small(part, segments);
}

/// The depth within the swath is interpolated linearly between the corners. That is exact for a
/// straight edge, and leaves no gap where two swaths meet.
double Swath::share_of_small(const mesh::Triangle& part, const Segments& segments) const {
  std::array<double, 3> depths{};
  std::ranges::transform(part, depths.begin(), [&](Point corner) {
    return half_width - std::min(distance_to(segments, corner), 4 * half_width);
  });
  std::ranges::sort(depths);
  const auto [low, middle, high] = depths;
  if (low >= 0 || high <= 0) return low >= 0 ? 1 : 0;
  return middle >= 0 ? 1 - low * low / ((middle - low) * (high - low))
                     : high * high / ((high - low) * (high - middle));
}

template <class Action>
void SmoothedSwath::for_pixels(const Raster& raster, Point p, Action action) const {
  const Point place = (1 / pixel_) * (p - raster.origin);
  const auto column = static_cast<std::size_t>(place.x);
  const auto row = static_cast<std::size_t>(place.y);
  const double right = place.x - static_cast<double>(column);
  const double up = place.y - static_cast<double>(row);
  const std::size_t first = row * raster.columns + column;
  action(first, (1 - right) * (1 - up));
  action(first + 1, right * (1 - up));
  action(first + raster.columns, (1 - right) * up);
  action(first + raster.columns + 1, right * up);
}

void SmoothedSwath::deposit(const Swath& swath, const mesh::Triangle& part,
                            Swath::Segments segments, Raster& raster) const {
  if (!overlap(bounding_box(part), window_)) return;
  const std::optional<double> share = swath.share_of(part, segments);
  if (!share || mesh::longest_side(part) > pixel_) {
    for (const mesh::Triangle& piece : mesh::quarters_of(part))
      deposit(swath, piece, segments, raster);
    return;
  }
  const double area = mesh::area_of(part) / (pixel_ * pixel_);
  for_pixels(raster, mesh::centre_of(part), [&](std::size_t k, double weight) {
    raster.land[k] += static_cast<float>(weight * area);
    raster.covered[k] += static_cast<float>(weight * area * *share);
  });
}

SmoothedSwath::SmoothedSwath(const Swath& swath, double its_sigma, const mesh::Mesh& mesh,
                             std::vector<int> pieces)
    : sigma(its_sigma),
      bounds(swath.bounds.grown(home_range_reach * sigma)),
      pixel_(sigma / pixels_in_a_sigma),
      window_(bounds.grown(home_range_reach * sigma)),
      pieces_(std::move(pieces)) {
  std::map<int, Box> extents;
  for (const mesh::Cell& cell : mesh.cells) {
    const Box box = bounding_box(corners_of(mesh, cell));
    if (!overlap(box, window_)) continue;
    Box& extent = extents[pieces_[cell.nodes[0]]];
    extent.add({std::max(box.low.x, window_.low.x), std::max(box.low.y, window_.low.y)});
    extent.add({std::min(box.high.x, window_.high.x), std::min(box.high.y, window_.high.y)});
  }
  double pixels = 0;
  for (const auto& [piece, extent] : extents) {
    const Box padded = extent.grown(home_range_reach * sigma / 2 + 4 * pixel_);
    const double columns = std::ceil(padded.width() / pixel_);
    const double rows = std::ceil(padded.height() / pixel_);
    if ((pixels += columns * rows) > limits::cover_pixels)
      throw InputError(
          "the home range is too small beside the land that these tracks span. Give a larger "
          "Sigma, or `set Sigma = 0` for animals that meet the swath only where they stand.");
    const std::vector<float> empty(static_cast<std::size_t>(columns * rows));
    rasters_[piece] = {padded.low, static_cast<std::size_t>(columns), empty, empty};
  }
  for (const mesh::Cell& cell : mesh.cells) {
    stop_if_asked();
    const mesh::Triangle whole = corners_of(mesh, cell);
    if (overlap(bounding_box(whole), window_))
      deposit(swath, whole, swath.near(whole), rasters_[pieces_[cell.nodes[0]]]);
  }
  // Depositing and interpolating each add a sixth of a square pixel to the variance.
  const double deviation = std::sqrt(pixels_in_a_sigma * pixels_in_a_sigma - 1.0 / 3);
  for (auto& entry : rasters_) {
    blur(entry.second.land, entry.second.columns, deviation);
    blur(entry.second.covered, entry.second.columns, deviation);
  }
}

double SmoothedSwath::at(const mesh::Cell& cell, Point p) const {
  if (!bounds.contains(p)) return 0;
  const Raster& raster = rasters_.at(pieces_[cell.nodes[0]]);
  double land = 0;
  double covered = 0;
  for_pixels(raster, p, [&](std::size_t k, double weight) {
    land += weight * raster.land[k];
    covered += weight * raster.covered[k];
  });
  return std::min(covered / land, 1.0);
}

}  // namespace skerry::processes
