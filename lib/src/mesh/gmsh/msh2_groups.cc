#include "mesh/gmsh/msh2_groups.h"

#include "mesh/gmsh/gmsh_session.h"
#include "support/text.h"

#include <fmt/format.h>

#include <boost/endian/conversion.hpp>

#include <cstring>
#include <map>

namespace skerry::mesh {

std::string one_surface_for_each_group(std::string_view text) {
  std::map<std::pair<std::string, std::string>, std::size_t> surfaces;
  std::string result;
  for (const std::string& line : lines(text)) {
    std::vector<std::string> words =
        split(squeeze(line), " ");  // number, type, count of tags, tags, nodes
    if (words.size() > 4 && words[2] == "1") {
      words[2] = "2";
      words.insert(words.begin() + 4, "0");
    }
    if (words.size() > 5 && words[2] != "0")
      words[4] = std::to_string(
          surfaces.try_emplace({words[3], words[4]}, surfaces.size() + 1).first->second);
    result += fmt::format("{}\n", fmt::join(words, " "));
  }
  return result;
}

std::string one_surface_for_each_group_in_binary(std::string_view bytes, bool swapped) {
  const std::size_t count_line = bytes.find('\n') + 1;
  std::size_t at = bytes.find('\n', count_line) + 1;
  std::string result(bytes.substr(0, at));
  const auto take = [&] {
    if (at + sizeof(int) > bytes.size())
      throw InputError(
          "is damaged or cut off (its cells end too soon). Save the mesh again from Gmsh.");
    int value = 0;
    std::memcpy(&value, &bytes[at], sizeof value);
    at += sizeof value;
    return swapped ? boost::endian::endian_reverse(value) : value;
  };
  const auto put = [&](int value) {
    if (swapped) boost::endian::endian_reverse_inplace(value);
    result.append(reinterpret_cast<const char*>(&value), sizeof value);
  };
  std::map<std::pair<int, int>, int> surfaces;
  std::map<int, int> nodes_by_type;
  // Blocks of: type, count of cells, count of tags; then for each cell its number, tags and nodes.
  for (double left = to_number(bytes.substr(count_line, at - count_line)).value_or(0); left > 0;) {
    const int type = take();
    const int cells = take();
    const int tags = take();
    if (!nodes_by_type.contains(type)) nodes_by_type[type] = cell_type(type).nodes;
    for (const int value : {type, cells, 2}) put(value);
    for (int cell = 0; cell < cells; ++cell, --left) {
      put(take());
      std::pair<int, int> pair;
      for (int tag = 0; tag < tags; ++tag) {
        const int value = take();
        if (tag < 2) (tag == 0 ? pair.first : pair.second) = value;
      }
      put(pair.first);
      put(surfaces.try_emplace(pair, surfaces.size() + 1).first->second);
      for (int node = nodes_by_type[type]; node > 0; --node) put(take());
    }
  }
  return result + "\n";
}

}  // namespace skerry::mesh
