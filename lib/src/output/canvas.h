// Draws with Cairo. Coordinates are in pixels from the top left corner.
#pragma once

#include "support/files.h"
#include "support/point.h"

#include <cstdint>
#include <memory>
#include <span>

namespace skerry::output {

/// 0xRRGGBB
using Colour = std::uint32_t;

class Canvas {
 public:
  /// The canvas starts white.
  Canvas(int width, int height);
  ~Canvas();

  void rectangle(const Box& box, Colour colour);
  void ring(Point centre, double radius, Colour colour);
  /// `pixels` are [row][column].
  void image(Point corner, int columns, std::span<const Colour> pixels);
  /// `start` is the left end of the baseline. Text wider than `room` pixels is scaled down to fit.
  void text(Point start, const std::string& text, Colour colour, double room);

  /// Returns the bytes of a PNG file, with `title` in its metadata.
  [[nodiscard]] std::string png(const std::string& title) const;

 private:
  struct Cairo;
  std::unique_ptr<Cairo> cairo_;
};

/// Returns whether Canvas::png() made the file with this title.
bool has_png_title(const fs::path& file, const std::string& title);

}  // namespace skerry::output
