#include "output/zone_picture.h"

#include "geo/survey.h"
#include "output/canvas.h"
#include "output/picture.h"

#include <fmt/format.h>

namespace skerry::output {
namespace {

constexpr const char* title = "Skerry zones";
constexpr Colour sea = 0xEAF3FA;
constexpr Colour ink = 0x222222;
constexpr Colour moved = 0xE60000;
constexpr Colour guessed = 0xFF3DF2;
constexpr Colour unzoned = 0xD9D5C8;
constexpr double margin = 24;
constexpr double line_height = 24;
constexpr std::size_t most_in_legend = 45;

/// Paul Tol's muted and light colour schemes, without the reds and purples, which mark repairs.
/// After twelve zones the colours repeat in darker shades.
Colour zone_colour(std::size_t k) {
  constexpr std::array<Colour, 12> scheme = {0x117733, 0xDDCC77, 0x332288, 0x88CCEE,
                                             0x999933, 0x44AA99, 0x8C510A, 0x77AADD,
                                             0xBBCC33, 0xEE9944, 0x666666, 0xAAE5BB};
  const Colour colour = scheme[k % scheme.size()];
  return colour - ((colour >> 2U) & 0x3F3F3FU) * (k / scheme.size() % 3);
}

class Sheet {
 public:
  Sheet(const mesh::Mesh& mesh, const geo::Island* island)
      : mesh_(mesh), island_(island), names_(mesh.zone_names()) {
    Box box = island != nullptr ? geo::box_around(island->survey->land().polygons()) : Box{};
    for (const Point p : mesh.nodes) box.add(p);
    const double longer = std::max(box.width(), box.height());
    grid_ = geo::Grid::over(box.grown(longer / 40), 1.05 * longer / 900);
    const Picture picture(mesh, grid_);
    for (const int cell : picture.cells())
      meshed_.push_back(cell < 0 ? geo::water : mesh.cells[cell].zone);
    if (island != nullptr) read_source();
    side_by_side_ = grid_.columns < 2 * grid_.rows;
    panel_ = {std::max(grid_.columns, 420) + margin, grid_.rows + margin + 2 * line_height};
  }

  [[nodiscard]] std::string png() const {
    const int panels = island_ != nullptr ? 2 : 1;
    const Point maps{panel_.x * (side_by_side_ ? panels : 1),
                     panel_.y * (side_by_side_ ? 1 : panels)};
    const std::vector<Key> keys = legend();
    const int columns = std::max(1, static_cast<int>(maps.x / 400));
    const int rows = (static_cast<int>(keys.size()) + columns - 1) / columns;
    Canvas canvas(static_cast<int>(maps.x + margin),
                  static_cast<int>(maps.y + 2 * margin + rows * line_height));
    const Point first{margin, margin + line_height};
    if (island_ != nullptr) draw_map(canvas, first, "In the source", false);
    draw_map(canvas,
             first + (panels - 1) * (side_by_side_ ? Point{panel_.x, 0} : Point{0, panel_.y}),
             island_ != nullptr ? "As meshed, with the repairs" : "As meshed", true);
    for (int k = 0; k < std::ssize(keys); ++k) {
      const int column = k / rows;
      const Point at{margin + column * maps.x / columns,
                     maps.y + margin + (k % rows) * line_height};
      keys[k].is_ring ? canvas.ring(at + Point{8, 8}, 5, keys[k].colour)
                      : canvas.rectangle({at, at + Point{16, 16}}, keys[k].colour);
      canvas.text(at + Point{24, 14}, keys[k].text, ink, maps.x / columns - 36);
    }
    return canvas.png(title);
  }

 private:
  struct Key {
    std::string text;
    Colour colour;
    bool is_ring = false;
  };

  /// Rasterises the zones of the source files, and gives them the mesh's zone numbers.
  void read_source() {
    source_ = island_->survey->draw(grid_);
    const std::vector<geo::ZoneSource>& zones = island_->survey->zones();
    for (int& zone : source_.zones) {
      if (zone == geo::water) continue;
      const std::string& name = zone < std::ssize(zones) ? zones[zone].name.value : island_->rest;
      zone = static_cast<int>(std::ranges::find(names_, name) - names_.begin());
      if (zone == std::ssize(names_)) names_.push_back(name);
    }
  }

  [[nodiscard]] Colour colour_of(int zone) const {
    if (zone == geo::water) return sea;
    return names_[zone] == (island_ != nullptr ? island_->rest : geo::default_zone)
               ? unzoned
               : zone_colour(zone);
  }

  /// Returns the colour that marks a repair at this pixel, or 0 if mesh and source agree.
  [[nodiscard]] Colour mark_at(std::size_t pixel) const {
    if (island_ == nullptr || source_.zones[pixel] == meshed_[pixel]) return 0;
    return source_.guessed[pixel] && meshed_[pixel] != geo::water ? guessed : moved;
  }

  [[nodiscard]] std::vector<Key> legend() const {
    std::vector<Key> keys;
    const std::vector<double> areas = mesh_.zone_areas();
    const char* const unit = island_ != nullptr ? " km²" : "";
    for (std::size_t z = 0; z < std::min(names_.size(), most_in_legend); ++z)
      keys.push_back({fmt::format("{}: {:.4g}{}", names_[z], z < areas.size() ? areas[z] : 0, unit),
                      colour_of(static_cast<int>(z))});
    if (names_.size() > most_in_legend)
      keys.push_back({fmt::format("and {} more zones", names_.size() - most_in_legend), 0xFFFFFF});
    for (const auto& [colour, text] : {std::pair{moved, "in another zone than in the source"},
                                       {guessed, "no data, so guessed"}}) {
      std::size_t count = 0;
      for (std::size_t k = 0; k < meshed_.size(); ++k) count += mark_at(k) == colour ? 1 : 0;
      if (count > 0)
        keys.push_back({fmt::format("{}: {:.2f} km²", text,
                                    static_cast<double>(count) * grid_.pixel * grid_.pixel),
                        colour});
    }
    if (island_ != nullptr && !island_->repairs.empty())
      keys.push_back({"an islet, pond, crack or point of contact", ink, true});
    return keys;
  }

  void draw_map(Canvas& canvas, Point corner, const std::string& heading, bool of_mesh) const {
    canvas.text(corner - Point{0, 10}, heading, ink, panel_.x);
    std::vector<Colour> pixels(grid_.size());
    for (std::size_t k = 0; k < pixels.size(); ++k) {
      // The mark of a repair is blended with the zone's colour, so that the zone still shows.
      const Colour own = colour_of(of_mesh ? meshed_[k] : source_.zones[k]);
      const Colour mark = of_mesh ? mark_at(k) : 0;
      pixels[k] = mark != 0 ? 3 * ((mark >> 2U) & 0x3F3F3FU) + ((own >> 2U) & 0x3F3F3FU) : own;
    }
    canvas.image(corner, grid_.columns, pixels);
    for (const Point p : of_mesh&& island_ != nullptr ? island_->repairs : std::vector<Point>())
      canvas.ring(
          corner + (1 / grid_.pixel) * Point{p.x - grid_.top_left.x, grid_.top_left.y - p.y}, 4,
          ink);
    const double power = std::pow(10, std::floor(std::log10(200 * grid_.pixel)));
    const double length = power * (200 * grid_.pixel >= 5 * power   ? 5
                                   : 200 * grid_.pixel >= 2 * power ? 2
                                                                    : 1);
    const Point bar = corner + Point{0, grid_.rows + 12.0};
    canvas.rectangle({bar, bar + Point{length / grid_.pixel, 3}}, ink);
    canvas.text(bar + Point{length / grid_.pixel + 8, 7},
                fmt::format("{:g}{}", length, island_ != nullptr ? " km" : ""), ink, 200);
  }

  const mesh::Mesh& mesh_;
  const geo::Island* island_;
  std::vector<std::string> names_;
  geo::Grid grid_;
  std::vector<int> meshed_;  ///< [pixel] a zone, or water
  geo::Survey::Drawing source_;
  bool side_by_side_ = true;
  Point panel_;
};

}  // namespace

std::string zone_picture(const mesh::Mesh& mesh, const geo::Island* island) {
  return Sheet(mesh, island).png();
}

bool is_zone_picture(const fs::path& file) { return has_png_title(file, title); }

}  // namespace skerry::output
