#include "geo/coordinate_columns.h"

#include "support/headings.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>

namespace skerry::geo {
namespace {

using ColumnKind = Axis::Kind;

const Row longitudes = {"lon", "long", "lng", "longitude", "longitud", "decimallongitude"};
const Row latitudes = {"lat", "latitude", "latitud", "decimallatitude"};
const Row systems = {"utm",   "nztm",   "nzmg",       "mga",         "bng",  "gps",
                     "coord", "coords", "coordinate", "coordinates", "coor", "grid"};

/// Splits a heading into words, including compounds such as Xcoord and UTME.
Row words_in(const std::string& heading) {
  Row words;
  for (const std::string& word : words_of(heading)) {
    const auto is_system = [](const std::string& part) {
      return std::ranges::count(systems, part) > 0;
    };
    const std::size_t cut = is_system(word)                              ? 0
                            : is_system(word.substr(1))                  ? 1
                            : is_system(word.substr(0, word.size() - 1)) ? word.size() - 1
                                                                         : 0;
    if (cut > 0) words.push_back(word.substr(0, cut));
    words.push_back(word.substr(cut));
  }
  return words;
}

std::vector<std::size_t> columns_along(const Row& header, bool east, ColumnKind least,
                                       ColumnKind most) {
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < header.size(); ++k) {
    const std::optional<Axis> axis = axis_named(header[k]);
    if (axis && axis->runs_east == east && axis->kind >= least && axis->kind <= most)
      found.push_back(k);
  }
  return found;
}

/// Keeps decimalLongitude rather than verbatimLongitude, and x rather than R's row numbers X.
void keep_plainest(std::vector<std::size_t>& columns, const Row& header) {
  const auto has_minutes = [&](std::size_t k) {
    return has_word(header[k], {"min", "mins", "minutes", "sec", "seconds"});
  };
  if (columns.size() < 2 || std::ranges::any_of(columns, has_minutes)) return;
  std::vector<std::size_t> plain;
  std::ranges::copy_if(columns, std::back_inserter(plain), [&](std::size_t k) {
    return header[k] != "X" &&
           (words_in(header[k]).size() == 1 || has_word(header[k], {"decimal", "dd"}));
  });
  if (plain.size() == 1) columns = plain;
}

}  // namespace

std::optional<Axis> axis_named(const std::string& heading) {
  const Row words = words_in(heading);
  const auto has = [&](const Row& names) {
    return std::ranges::find_first_of(words, names) != words.end();
  };
  if (has(longitudes) != has(latitudes)) return Axis{has(longitudes), ColumnKind::degrees};
  // A column of bounding-box corners, sizes or errors does not give the position.
  if (has({"min", "max", "bbox", "error", "offset", "sd", "se", "size"})) return std::nullopt;
  const bool has_system = has(systems);
  const bool east = has({"x", "east", "easting", "eastings"}) || (has_system && has({"e"}));
  const bool north = has({"y", "north", "northing", "northings"}) || (has_system && has({"n"}));
  if (east == north) return std::nullopt;
  return Axis{east,
              words.size() == 1 && words[0].size() == 1 ? ColumnKind::bare : ColumnKind::projected};
}

bool counts_south_or_west(const std::string& heading) {
  return has_word(heading, {"s", "w", "south", "west"});
}

std::optional<CoordinateColumns> coordinate_columns(const Row& header, const Place& place,
                                                    const std::string& remedy) {
  for (const auto& [least, most] : {std::pair{ColumnKind::degrees, ColumnKind::degrees},
                                    {ColumnKind::projected, ColumnKind::projected},
                                    {ColumnKind::bare, ColumnKind::bare},
                                    {ColumnKind::projected, ColumnKind::bare}}) {
    std::vector<std::size_t> x = columns_along(header, true, least, most);
    std::vector<std::size_t> y = columns_along(header, false, least, most);
    if (x.empty() || y.empty()) continue;
    keep_plainest(x, header);
    keep_plainest(y, header);
    if (x.size() + y.size() == 2 && !counts_south_or_west(header[x[0]]) &&
        !counts_south_or_west(header[y[0]]))
      return CoordinateColumns{x[0], y[0], least == ColumnKind::degrees};
    Row names;
    for (const auto* columns : {&x, &y}) {
      for (const std::size_t k : *columns) names.push_back(quote(header[k]));
    }
    refuse(place, fmt::format("the columns {} are ambiguous. Each coordinate must be one decimal "
                              "number, which is negative for west and south. {}",
                              fmt::join(names, ", "), remedy));
  }
  return std::nullopt;
}

}  // namespace skerry::geo
