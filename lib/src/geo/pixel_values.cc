#include "geo/pixel_values.h"

#include "support/text.h"

namespace skerry::geo {

PixelValues::PixelValues(const Setting& list) {
  const std::vector<std::string> items = split(list.value, ",");
  if (items.empty())
    refuse(list.place,
           "the values are missing. Write FILE@200..500 for a range, or FILE@3,7 for classes.");
  const std::size_t dots = list.value.find("..");
  if (dots == std::string::npos) {
    for (const std::string& item : items)
      classes_.push_back(as_decimal(number({item, list.place})));
    return;
  }
  const auto bound = [&](const std::string& text, double if_empty) {
    return trim(text).empty() || items.size() > 1 ? if_empty
                                                  : as_decimal(number({text, list.place}));
  };
  from_ = bound(list.value.substr(0, dots), -HUGE_VAL);
  below_ = bound(list.value.substr(dots + 2), HUGE_VAL);
  if (from_ >= below_ || items.size() > 1)
    refuse(
        list.place,
        quote(list.value) +
            " will not do. Give one range, low..high, with decimal points; or a list of classes.");
}

bool PixelValues::holds(double value) const {
  return (value >= from_ && value < below_) || std::ranges::find(classes_, value) != classes_.end();
}

bool PixelValues::holds(const Pixels& pixels, std::size_t pixel) const {
  if (pixel == Pixels::none) return false;
  const double rough = pixels.rough_value(pixel);
  if (pixels.has_whole_numbers()) return holds(rough);
  const auto is_near = [&](double bound) {
    return std::abs(rough - bound) <= 1e-6 * std::abs(rough) + 1e-4;
  };
  return holds(is_near(from_) || is_near(below_) || std::ranges::any_of(classes_, is_near)
                   ? pixels.value(pixel)
                   : rough);
}

bool PixelValues::holds_any(const Pixels& pixels) const {
  for (std::size_t k = 0; k < static_cast<std::size_t>(pixels.columns()) * pixels.rows(); ++k) {
    if (pixels.has_data(k) && holds(pixels, k)) return true;
  }
  return false;
}

std::pair<RasterRequest, PixelValues> raster_and_values(const Setting& text) {
  const std::size_t mark = text.value.rfind('@');
  PixelValues values(
      Setting{mark == std::string::npos ? "" : text.value.substr(mark + 1), text.place});
  RasterRequest request = raster_request(text.value.substr(0, mark));
  request.meant = values.classes();
  return {request, values};
}

}  // namespace skerry::geo
