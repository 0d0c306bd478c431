#include "geo/nearest.h"

#include <boost/geometry.hpp>
#include <boost/geometry/geometries/register/point.hpp>
#include <boost/geometry/geometries/register/segment.hpp>
#include <boost/geometry/index/rtree.hpp>

BOOST_GEOMETRY_REGISTER_POINT_2D(skerry::Point, double, boost::geometry::cs::cartesian, x, y)
BOOST_GEOMETRY_REGISTER_SEGMENT(skerry::geo::Segment, skerry::Point, from, to)

namespace skerry::geo {

namespace bgi = boost::geometry::index;
using Entry = std::pair<Segment, std::size_t>;

struct SegmentIndex::Tree {
  std::vector<Segment> segments;
  bgi::rtree<Entry, bgi::linear<16>> tree;
};

SegmentIndex::SegmentIndex(std::vector<Segment> segments) {
  std::vector<Entry> entries;
  entries.reserve(segments.size());
  for (const Segment& segment : segments) entries.emplace_back(segment, entries.size());
  tree_ = std::make_shared<Tree>(Tree{std::move(segments), {entries.begin(), entries.end()}});
}

SegmentIndex::Nearest SegmentIndex::nearest(Point p) const {
  Entry found;
  if (tree_->tree.query(bgi::nearest(p, 1), &found) == 0) return {};
  const Point foot = nearest_on_segment(p, found.first.from, found.first.to);
  return {found.second, foot, distance(p, foot)};
}

std::vector<std::size_t> SegmentIndex::near(const Box& box) const {
  std::vector<Entry> found;
  tree_->tree.query(bgi::intersects(boost::geometry::model::box<Point>(box.low, box.high)),
                    std::back_inserter(found));
  std::vector<std::size_t> indices;
  indices.reserve(found.size());
  for (const Entry& entry : found) indices.push_back(entry.second);
  return indices;
}

const Segment& SegmentIndex::operator[](std::size_t k) const { return tree_->segments[k]; }

void add_segments(const std::vector<Point>& line, std::vector<Segment>& segments) {
  for (std::size_t k = 1; k < line.size(); ++k) segments.push_back({line[k - 1], line[k]});
}

}  // namespace skerry::geo
