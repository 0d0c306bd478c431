#include "geo/netcdf_axes.h"

#include "support/text.h"

#include <fmt/format.h>
#include <gdal_priv.h>

namespace skerry::geo {
namespace {

/// One of the two axes of the grid.
class GridAxis {
 public:
  GridAxis(const GDALDimension& dimension, const GDALGroup& root)
      : name_(decode(dimension.GetName())) {
    const auto variable = dimension.GetIndexingVariable();
    if (!variable || variable->GetDimensionCount() != 1) return;
    centres_ = values_of(variable);
    bounds_ = values_named_by(*variable, "bounds", root);
    units_ = lower_case(text_attribute(*variable, "units"));
    standard_name_ = text_attribute(*variable, "standard_name");
    has_axis_attribute_ = !text_attribute(*variable, "axis").empty();
    for (std::size_t k = 1; k < centres_.size() && is_longitude(); ++k)
      centres_[k] += 360 * std::round((centres_[k - 1] - centres_[k]) / 360);
  }

  [[nodiscard]] bool is_longitude() const {
    const std::string name = lower_case(name_);
    return (units_.starts_with("degree") && (units_.ends_with("east") || units_.ends_with("_e") ||
                                             units_ == "degreee" || units_ == "degreese")) ||
           standard_name_ == "longitude" ||
           ((name == "lon" || name == "longitude") &&
            (units_.empty() || units_.starts_with("deg")));
  }
  [[nodiscard]] bool is_rotated() const { return standard_name_ == "grid_longitude"; }
  [[nodiscard]] bool is_in_km() const { return units_ == "km" || units_.starts_with("kilomet"); }
  /// A geostationary satellite's angles of view, which GDAL turns into lengths.
  [[nodiscard]] bool is_in_radians() const { return units_.find("rad") != std::string::npos; }

  /// Whether it holds coordinates, and not just the numbers of the rows or the columns.
  [[nodiscard]] bool has_coordinates() const {
    if (centres_.empty()) return false;
    const bool is_described = !units_.empty() || !standard_name_.empty() || has_axis_attribute_ ||
                              lower_case(name_).starts_with("lon") ||
                              lower_case(name_).starts_with("lat");
    const double low = std::min(centres_.front(), centres_.back());
    const double span = std::abs(centres_.back() - centres_.front());
    return is_described || (low != 0 && low != 1) ||
           span != static_cast<double>(centres_.size() - 1);
  }

  void require_even() const {
    for (std::size_t k = 0; k < centres_.size() && centres_.size() > 1; ++k) {
      // The tolerance is a fifth of a pixel. Gaussian grids are even to a fiftieth of a pixel, and
      // coordinates in single precision may be off by a little more.
      if (std::abs(centres_[k] - centres_.front() - static_cast<double>(k) * spacing()) <=
          0.2 * std::abs(spacing()) + 2e-7 * std::abs(centres_[k]))
        continue;
      throw InputError(fmt::format(
          "its axis {} is not evenly spaced. Put it on an even grid first, as with `cdo remapbil`.",
          quote(name_)));
    }
  }

  /// The outer edge of the file's first cell, and the step to the next. A single cell with no
  /// bounds has the width `otherwise`, and is refused if that is 0.
  [[nodiscard]] std::pair<double, double> edge_and_step(double otherwise) const {
    if (centres_.size() > 1) return {centres_.front() - spacing() / 2, spacing()};
    if (bounds_.size() == 2 && bounds_[0] != bounds_[1]) {
      const auto [low, high] = std::minmax(bounds_[0], bounds_[1]);
      // A cell that straddles the longitude wrap-around may have bounds such as 359 and 1.
      const bool wraps = is_longitude() && high - low > 180 && high - low < 360 &&
                         !(centres_.front() > low && centres_.front() < high);
      return wraps ? std::pair(high - 360, low + 360 - high) : std::pair(low, high - low);
    }
    if (otherwise > 0) return {centres_.front() - otherwise / 2, otherwise};
    throw InputError("its axis " + quote(name_) +
                     " has one cell and no bounds, so the width of that cell is unknown. Cut out "
                     "at least two cells each way, or keep the variable of bounds.");
  }

 private:
  [[nodiscard]] double spacing() const {
    return (centres_.back() - centres_.front()) / static_cast<double>(centres_.size() - 1);
  }

  std::string name_;
  std::vector<double> centres_;
  std::vector<double> bounds_;
  std::string units_;
  std::string standard_name_;
  bool has_axis_attribute_ = false;
};

void require_east_last(const GDALMDArray& variable) {
  const auto runs_east = [](const std::shared_ptr<GDALDimension>& axis) {
    return axis->GetType() == GDAL_DIM_TYPE_HORIZONTAL_X ||
           lower_case(axis->GetName()).starts_with("lon") || lower_case(axis->GetName()) == "x";
  };
  const auto& axes = variable.GetDimensions();
  if (!runs_east(axes.back()) && std::ranges::any_of(axes, runs_east))
    throw InputError(
        "its axes are not in the order (time, latitude, longitude). Put them in that order, as "
        "with `ncpdq -a`.");
}

/// Whether two geotransforms differ only by round-off, or by multiples of 360° of longitude.
bool agree(const Affine& a, const Affine& b, const RasterGeometry& head, bool is_longitude) {
  return std::ranges::all_of(
      std::array{Point{}, Point{1.0 * head.columns, 1.0 * head.rows}}, [&](Point corner) {
        const Point gap = a(corner) - b(corner);
        return std::abs(is_longitude ? std::remainder(gap.x, 360) : gap.x) <=
                   1e-6 * std::abs(a.g[1]) &&
               std::abs(gap.y) <= 1e-6 * std::abs(a.g[5]) && a.g[1] * b.g[1] > 0 &&
               std::abs(a.g[1] - b.g[1]) <= 1e-6 * std::abs(a.g[1]);
      });
}

}  // namespace

bool runs_north(const GDALMDArray& variable) {
  const auto& axes = variable.GetDimensions();
  const std::vector<double> rows = values_of(axes[axes.size() - 2]->GetIndexingVariable());
  return rows.empty() || rows.front() <= rows.back();
}

bool place_by_axes(const GDALMDArray& variable, const GDALGroup& root, bool is_placed,
                   RasterGeometry& head) {
  require_east_last(variable);
  const auto& axes = variable.GetDimensions();
  const GridAxis x(*axes.back(), root);
  const GridAxis y(*axes[axes.size() - 2], root);
  x.require_even();
  y.require_even();
  if (x.is_rotated() && !head.crs)
    throw InputError(
        "its grid has a rotated pole, and does not say where that is. Keep its grid_mapping "
        "variable, or put it on a plain grid, as with `cdo remapbil`.");
  head.degrees_by_default = x.is_longitude();
  const bool is_turned = is_placed && (head.from_pixel.g[2] != 0 || head.from_pixel.g[4] != 0);
  if (!x.has_coordinates() || !y.has_coordinates() || x.is_in_radians() || is_turned)
    return is_placed;

  const bool is_in_metres =
      head.crs && !head.crs->is_geographic() && head.crs->unit_in_metres() == 1;
  const double scale = x.is_in_km() && is_in_metres ? 1000 : 1;
  const auto known_width = [&](int term) {
    const double width = std::abs(head.from_pixel.g[term]) / scale;
    return is_placed && std::isfinite(width) ? width : 0;
  };
  const auto [left, width] = x.edge_and_step(known_width(1));
  const auto [first, height] = y.edge_and_step(known_width(5));
  const double top = std::max(first, first + head.rows * height);
  const Affine own{{scale * left, scale * width, 0, scale * top, 0, -scale * std::abs(height)}};
  // If GDAL's geotransform agrees, keep it bit for bit: a resumed run needs the same mesh again.
  if (!is_placed || !agree(own, head.from_pixel, head, x.is_longitude())) head.from_pixel = own;
  return true;
}

std::vector<BandAxis> band_axes(const GDALMDArray& variable, const GDALGroup& root) {
  const auto& dimensions = variable.GetDimensions();
  std::vector<BandAxis> axes;
  for (const auto& dimension : std::span(dimensions).first(dimensions.size() - 2)) {
    const auto values = dimension->GetIndexingVariable();
    if (!values) continue;
    const auto text = [&](const char* name) { return text_attribute(*values, name); };
    BandAxis& axis = axes.emplace_back();
    axis.name = decode(dimension->GetName());
    axis.values = values_of(values);
    axis.units.units = text("units");
    axis.units.calendar = text("calendar");
    axis.units.is_single_precision = values->GetDataType().GetNumericDataType() == GDT_Float32;
    axis.is_marked_as_time = lower_case(text("axis")) == "t" || text("standard_name") == "time";
    axis.has_climatology = !text("climatology").empty();
    axis.bounds = values_named_by(*values, axis.has_climatology ? "climatology" : "bounds", root);
    axis.cell_methods = text_attribute(variable, "cell_methods");
  }
  return axes;
}

}  // namespace skerry::geo
