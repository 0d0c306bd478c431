#include "output/canvas.h"

#include <cairo.h>
#include <libdeflate.h>
#include <boost/endian/conversion.hpp>

#include <fstream>
#include <numbers>

namespace skerry::output {
namespace {

/// The length in bytes of the signature and the IHDR chunk, with which a PNG file starts.
constexpr std::size_t png_head = 33;

std::string title_chunk(const std::string& title) {
  const auto big_endian = [](std::size_t value) {
    std::string bytes(4, '\0');
    boost::endian::store_big_u32(reinterpret_cast<unsigned char*>(bytes.data()), value);
    return bytes;
  };
  const std::string body = std::string("tEXtTitle") + '\0' + title;
  return big_endian(body.size() - 4) + body +
         big_endian(libdeflate_crc32(0, body.data(), body.size()));
}

}  // namespace

struct Canvas::Cairo {
  Cairo(int width, int height)
      : surface(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height)),
        pen(cairo_create(surface)) {}
  ~Cairo() {
    cairo_destroy(pen);
    cairo_surface_destroy(surface);
  }
  Cairo(const Cairo&) = delete;
  Cairo& operator=(const Cairo&) = delete;

  void use(Colour colour) const {
    cairo_set_source_rgb(pen, (colour >> 16U) / 255.0, ((colour >> 8U) & 0xFFU) / 255.0,
                         (colour & 0xFFU) / 255.0);
  }

  cairo_surface_t* surface;
  cairo_t* pen;
};

Canvas::Canvas(int width, int height) : cairo_(std::make_unique<Cairo>(width, height)) {
  rectangle({{}, {1.0 * width, 1.0 * height}}, 0xFFFFFF);
  cairo_select_font_face(cairo_->pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                         CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_line_width(cairo_->pen, 1);
}

Canvas::~Canvas() = default;

void Canvas::rectangle(const Box& box, Colour colour) {
  cairo_->use(colour);
  cairo_rectangle(cairo_->pen, box.low.x, box.low.y, box.width(), box.height());
  cairo_fill(cairo_->pen);
}

void Canvas::ring(Point centre, double radius, Colour colour) {
  cairo_->use(colour);
  cairo_new_path(cairo_->pen);
  cairo_arc(cairo_->pen, centre.x, centre.y, radius, 0, 2 * std::numbers::pi);
  cairo_stroke(cairo_->pen);
}

void Canvas::image(Point corner, int columns, std::span<const Colour> pixels) {
  cairo_surface_t* const source = cairo_image_surface_create_for_data(
      reinterpret_cast<unsigned char*>(const_cast<Colour*>(pixels.data())), CAIRO_FORMAT_RGB24,
      columns, static_cast<int>(pixels.size()) / columns, 4 * columns);
  cairo_set_source_surface(cairo_->pen, source, std::round(corner.x), std::round(corner.y));
  cairo_paint(cairo_->pen);
  cairo_->use(0);
  cairo_surface_destroy(source);
}

void Canvas::text(Point start, const std::string& text, Colour colour, double room) {
  constexpr double size = 15;
  cairo_->use(colour);
  cairo_set_font_size(cairo_->pen, size);
  cairo_text_extents_t extents{};
  cairo_text_extents(cairo_->pen, text.c_str(), &extents);
  if (extents.x_advance > room) cairo_set_font_size(cairo_->pen, size * room / extents.x_advance);
  cairo_move_to(cairo_->pen, start.x, start.y);
  cairo_show_text(cairo_->pen, text.c_str());
}

std::string Canvas::png(const std::string& title) const {
  std::string bytes;
  const auto append = [](void* into, const unsigned char* data, unsigned size) {
    static_cast<std::string*>(into)->append(reinterpret_cast<const char*>(data), size);
    return CAIRO_STATUS_SUCCESS;
  };
  if (const cairo_status_t status =
          cairo_surface_write_to_png_stream(cairo_->surface, append, &bytes);
      status != CAIRO_STATUS_SUCCESS)
    throw std::runtime_error(std::string("cannot draw a picture: ") +
                             cairo_status_to_string(status));
  return bytes.insert(png_head, title_chunk(title));
}

bool has_png_title(const fs::path& file, const std::string& title) {
  const std::string chunk = title_chunk(title);
  std::string start(png_head + chunk.size(), '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  return start.ends_with(chunk);
}

}  // namespace skerry::output
