// The mesh of the land, with its zones and tagged lines.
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
  int zone;                  ///< an index into Mesh::zones
};

/// The nodes of a cell's side, the lower index first. In 2D this is an edge; in 1D, one node twice.
using Facet = std::pair<int, int>;

/// A physical curve of a mesh file, or a side of a Shape.
struct TaggedLine {
  std::string name;
  int id;  ///< its physical tag, from 1
  std::vector<Facet> facets = {};
};

/// A mesh of triangles (2D), of the segments of an interval (1D), or of a single point (0D).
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
  /// The cell's area in 2D, its length in 1D, and 1 in 0D.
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

/// Returns a typical cell size: the side of an equilateral triangle whose area is the area-weighted
/// mean of the cells' areas. In 1D it is the length-weighted mean of their lengths.
double typical_cell(const Mesh& mesh);

/// Drops the nodes and zones that no cell uses.
void compact(Mesh& mesh);

/// Splits the facets of the tagged lines to match a refined mesh. `middles` maps each facet that
/// was split to the new node on it.
void divide_lines(Mesh& mesh, const std::map<Facet, int>& middles);

}  // namespace skerry::mesh
