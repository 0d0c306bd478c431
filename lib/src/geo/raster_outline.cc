#include "geo/raster_outline.h"

#include "geo/grid.h"
#include "geo/layer_builder.h"
#include "geo/pixel_values.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::geo {

bool names_raster_values(const fs::path& file) {
  std::error_code ignored;
  const std::size_t mark = file.string().rfind('@');
  return mark != std::string::npos && !fs::exists(file, ignored) &&
         fs::exists(raster_request(file.string().substr(0, mark)).file, ignored);
}

Layer read_raster_outline(const LayerRequest& request, const Notify& notify) {
  const std::string text =
      request.file.string() + (request.layer.empty() ? "" : "|" + request.layer);
  RasterRequest raster = raster_request(text);
  std::optional<PixelValues> values;
  if (names_raster_values(request.file)) {
    std::tie(raster, values) = raster_and_values({request.file.string(), {request.file.string()}});
    if (!request.layer.empty()) raster.choices.push_back(request.layer);
  } else if (names_raster_values(text)) {
    std::tie(raster, values) = raster_and_values({text, {request.file.string()}});
  }
  Layer layer{{raster.file.string()}};
  if (!request.field.empty() || !request.select.value.empty() || request.shapes == Shapes::sites)
    refuse(layer.place,
           "is a raster, which has no fields and no points. To pick pixels by their values, write "
           "FILE@VALUES.");

  Affine from_pixel;
  PixelWindow window;

  const auto choose = [&](const RasterGeometry& head, const Notify& note) {
    layer.crs = head.crs;
    layer.degrees_by_default = head.degrees_by_default;
    settle_crs(layer, head.cover(), request, note);
    from_pixel = head.from_pixel;
    Box wanted = {{}, {1.0 * head.columns, 1.0 * head.rows}};
    if (request.window) {
      const Box box = WindowClipper(*request.window, layer.crs, layer.crs ? 1 : request.crs.scale)
                          .filter(head.cover());
      std::vector<Point> corners = rectangle(box).front();
      std::ranges::transform(corners, corners.begin(), from_pixel.inverse());
      wanted = bounding_box(corners);
    }
    window = PixelWindow::over(wanted, head);

    return window;
  };
  const Pixels pixels = std::move(read_raster(raster, choose, notify).front());
  std::vector<std::uint16_t> mask(static_cast<std::size_t>(window.columns) * window.rows);
  for (std::size_t k = 0; k < mask.size(); ++k)
    mask[k] = pixels.has_data(k) && (!values || values->holds(pixels, k)) ? 1 : 0;
  std::size_t zeros = 0;
  for (std::size_t k = 0; k < mask.size() && !values; ++k)
    zeros += mask[k] == 1 && pixels.rough_value(k) == 0 ? 1 : 0;
  const auto taken = static_cast<std::size_t>(std::ranges::count(mask, 1));
  if (!values && !pixels.has_one_value() && taken > 0 &&
      (zeros > taken / 10 || taken > mask.size() * 99 / 100)) {
    notify(
        warning("every pixel of {0} that has data is taken, {1}. To take only some values, write "
                "{0}@1 for a class, or {0}@0.5.. for a range.",
                layer.place.file,
                zeros > taken / 10 ? "also those that are 0" : "and that is nearly all of them"));
  }
  if (taken == 0) {
    if (request.window) return layer;
    refuse(layer.place, values ? "has no pixel with these values. Give others."
                               : "has no pixel with data. Check that it is the right file.");
  }
  // The grid's y runs upwards, and the raster's rows downwards.
  Feature& feature = layer.features.emplace_back();
  feature.polygons =
      outlines_of({{}, 1, window.columns, window.rows}, std::move(mask), 1, 0).front();
  for_each_point(feature, [&](Point& p) { p = from_pixel({window.left + p.x, window.top - p.y}); });
  return built(std::move(layer), request, notify);
}

}  // namespace skerry::geo
