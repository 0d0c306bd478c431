#include "support/text.h"

#include <map>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

/// docs/architecture.md shows the same layers.
TEST(Layering, AModuleIncludesOnlyLowerOnes) {
  const std::map<std::string, int> layer = {
      {"support", 0}, {"formula", 1},  {"geo", 1},       {"tasks", 1},      {"mesh", 2},
      {"model", 2},   {"numerics", 2}, {"fem", 3},       {"scenario", 3},   {"solver", 4},
      {"output", 5},  {"analysis", 5}, {"accuracy", 5},  {"stochastic", 5}, {"adjoint", 5},
      {"report", 6},  {"setup", 6},    {"processes", 7}, {"workflows", 8},  {"deal_ii", 9}};
  const fs::path root = source_file("lib/src");
  int includes = 0;
  for (const auto& entry : fs::recursive_directory_iterator(root)) {
    if (entry.path().extension() != ".h" && entry.path().extension() != ".cc") continue;
    const std::string own = *fs::relative(entry.path(), root).begin();
    for (const std::string& line : lines(read_bytes(entry.path(), 1'000'000))) {
      if (line.starts_with("#include <deal.II/")) {
        EXPECT_THAT(own, testing::AnyOf("fem", "deal_ii")) << entry.path();
      }
      if (!line.starts_with("#include \"")) continue;
      const std::string used = split(line, "\"/")[1];
      EXPECT_TRUE(used == own || layer.at(used) < layer.at(own)) << entry.path() << ": " << line;
      ++includes;
    }
  }
  EXPECT_GT(includes, 100);
}

}  // namespace
}  // namespace skerry::test
