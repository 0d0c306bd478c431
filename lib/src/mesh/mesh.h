#pragma once

#include "geo/crs.h"
#include "support/point.h"

#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace skerry::mesh {

struct Zone {
  std::string name;
  int id;  ///< its physical tag in a mesh file, and its value in the results' array `zone`
};

struct Cell {
  std::array<int, 3> nodes;  ///< anticlockwise; only the first dimension + 1 count
  int zone;                  ///< a position in Mesh::zones
};

/// The nodes that two cells share, the lower first: an edge, or on an interval one node twice.
using Facet = std::pair<int, int>;

/// A physical curve of a mesh file, or a side of a Shape.
struct TaggedLine {
  std::string name;
  int id;  ///< its physical tag, from 1
  std::vector<Facet> facets = {};
};

/// Triangles, the segments of an interval, or a single point.
struct Mesh {
  int dimension = 2;
  std::vector<Point> nodes = {};
  std::vector<Cell> cells = {};
  std::vector<Zone> zones = {};
  std::optional<geo::Crs> crs = {};
  geo::FileDefaults file_defaults = {};
  std::vector<TaggedLine> lines = {};

  [[nodiscard]] std::span<const int> corners(const Cell& cell) const {
    return {cell.nodes.data(), static_cast<std::size_t>(dimension + 1)};
  }
  /// Area, length, or 1 for the point.
  [[nodiscard]] double measure(const Cell& cell) const;
  [[nodiscard]] Point centre(const Cell& cell) const;
  /// The point with these barycentric weights.
  [[nodiscard]] Point at(const Cell& cell, const std::array<double, 3>& weights) const;
  [[nodiscard]] double longest_side(const Cell& cell) const;
  /// In degrees.
  [[nodiscard]] double smallest_angle(const Cell& triangle) const;
  /// The weights of the cell's nodes in the linear interpolation at `p`.
  [[nodiscard]] std::array<double, 3> barycentric(const Cell& cell, Point p) const;

  [[nodiscard]] std::vector<double> zone_areas() const;
  [[nodiscard]] std::vector<std::string> zone_names() const;
};

/// The side of the equilateral triangle with the area of the cell that a place is likely to be in.
double typical_cell(const Mesh& mesh);

/// Drops the nodes and zones that no cell uses.
void compact(Mesh& mesh);

/// Makes the tagged lines follow the facets that have been divided, each at the given node.
void divide_lines(Mesh& mesh, const std::map<Facet, int>& middles);

}  // namespace skerry::mesh
