#include "geo/ascii_grid.h"

#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <charconv>
#include <fstream>
#include <map>

namespace skerry::geo {
namespace {

const std::vector<std::string> keywords = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                           "xllcenter", "yllcenter",   "cellsize",  "dx",
                                           "dy",        "nodata_value"};

bool means_no_data(std::string_view word) {
  const std::string plain = lower_case(word);
  return plain == "nan" || plain == "-nan" || plain == "na" || plain == "null" || plain == "*";
}

double cell_value(std::string_view word, const Place& place) {
  double value = 0;
  if (const auto [stop, error] = std::from_chars(word.begin(), word.end(), value);
      error == std::errc() && stop == word.end())
    return value;
  if (means_no_data(word)) return NAN;
  std::string text(word);
  std::ranges::replace(text, ',', '.');
  return number({text, place});
}

class Reader {
 public:
  Reader(const fs::path& file, const ChooseWindow& choose, const Notify& notify)
      : place_{file.string()}, choose_(choose), notify_(notify) {}

  void add(std::string_view line) {
    ++place_.line;
    std::size_t end = 0;
    const auto next_word = [&] {
      const auto is_blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
      const char* const first = std::find_if_not(line.begin() + end, line.end(), is_blank);
      end = std::find_if(first, line.end(), is_blank) - line.begin();
      return std::string_view(first, line.begin() + end);
    };
    std::string_view word = next_word();
    if (count_ == 0 && !word.empty() &&
        std::isalpha(static_cast<unsigned char>(word.front())) != 0 && !means_no_data(word)) {
      header_[lower_case(word)] = cell_value(next_word(), place_);
      if (!next_word().empty())
        refuse(place_, "this line of the header has more than one value. Give one.");
      return;
    }
    for (; !word.empty(); word = next_word()) {
      if (count_++ == 0) start();
      const bool wanted = column_ >= window_.left && column_ < window_.left + window_.columns &&
                          row_ >= window_.top && row_ < window_.top + window_.rows;
      if (wanted) values_.push_back(cell_value(word, place_));
      if (++column_ < head_.columns) continue;
      column_ = 0;
      ++row_;
    }
  }

  RawBand finish() {
    if (count_ == 0) start();
    if (const double expected = 1.0 * head_.columns * head_.rows;
        static_cast<double>(count_) != expected)
      refuse({place_.file},
             fmt::format("has {} values where its header promises {}. Export it again.", count_,
                         expected));
    RawBand band{window_.columns, window_.rows, std::move(values_)};
    if (header_.contains("nodata_value")) band.no_data = header_["nodata_value"];
    return band;
  }

 private:
  [[nodiscard]] double entry(const std::string& key) const {
    const auto found = header_.find(key);
    if (found == header_.end() || !std::isfinite(found->second))
      refuse({place_.file},
             "its header has no " + key +
                 ". An ASCII grid needs ncols, nrows, xllcorner, yllcorner and cellsize.");
    return found->second;
  }

  void start() {
    const auto count = [&](const std::string& key) {
      return static_cast<int>(
          whole_number({fmt::to_string(entry(key)), {place_.file, 0, key}}, 1, 1'000'000'000));
    };
    head_ = {.columns = count("ncols"), .rows = count("nrows"), .crs = crs_beside(place_.file)};
    const double dx = entry(header_.contains("dx") ? "dx" : "cellsize");
    const double dy = entry(header_.contains("dy") ? "dy" : "cellsize");
    const double left =
        header_.contains("xllcenter") ? entry("xllcenter") - dx / 2 : entry("xllcorner");
    const double bottom =
        header_.contains("yllcenter") ? entry("yllcenter") - dy / 2 : entry("yllcorner");
    head_.from_pixel.g = {left, dx, 0, bottom + head_.rows * dy, 0, -dy};
    window_ = blame({place_.file}, [&] { return choose_(head_, notify_); });
    values_.reserve(std::min<std::size_t>(static_cast<std::size_t>(window_.columns) * window_.rows,
                                          fs::file_size(place_.file)));
  }

  Place place_;
  const ChooseWindow& choose_;
  const Notify& notify_;
  std::map<std::string, double> header_;
  RasterGeometry head_;
  PixelWindow window_;
  std::vector<double> values_;
  std::size_t count_ = 0;
  int column_ = 0;
  std::int64_t row_ = 0;
};

}  // namespace

bool is_ascii_grid(const fs::path& file) {
  std::string start(256, ' ');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  const std::vector<std::string> words =
      split(lower_case(squeeze(plain_typography(decode(start)))), " ");
  return words.size() > 3 && std::ranges::count(keywords, words[0]) > 0 &&
         std::ranges::count(keywords, words[2]) > 0;
}

RawBand read_ascii_grid(const fs::path& file, const ChooseWindow& choose, const Notify& notify) {
  Reader reader(file, choose, notify);
  for_each_text_line(file, limits::mesh_bytes, [&](std::string_view line) { reader.add(line); });
  return reader.finish();
}

}  // namespace skerry::geo
