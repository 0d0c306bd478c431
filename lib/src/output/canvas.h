// Drawing by Cairo, in pixels from the top left.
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
  /// It starts white.
  Canvas(int width, int height);
  ~Canvas();

  void rectangle(const Box& box, Colour colour);
  void ring(Point centre, double radius, Colour colour);
  /// `pixels` are [row][column].
  void image(Point corner, int columns, std::span<const Colour> pixels);
  /// From the left end of its baseline, and made smaller if it would be wider than `room`.
  void text(Point start, const std::string& text, Colour colour, double room);

  /// The bytes of a PNG file that bears this title.
  [[nodiscard]] std::string png(const std::string& title) const;

 private:
  struct Cairo;
  std::unique_ptr<Cairo> cairo_;
};

/// Whether Canvas::png() made the file, with this title.
bool has_png_title(const fs::path& file, const std::string& title);

}  // namespace skerry::output
