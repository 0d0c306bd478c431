#include <skerry/support/text.h>

#include <map>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

/// docs/architecture.md shows the same layers.
TEST(Layering, AModuleIncludesOnlyLowerOnes) {
  const std::map<std::string, int> layer = {
      {"support", 0},  {"formula", 1},  {"geo", 1},     {"mesh", 2},      {"model", 2},
      {"fem", 3},      {"scenario", 3}, {"solver", 4},  {"output", 5},    {"analysis", 5},
      {"accuracy", 5}, {"chance", 5},   {"adjoint", 5}, {"inference", 6}, {"report", 6},
      {"study", 7},    {"deal_ii", 8}};
  const fs::path root = source_file("lib/skerry");
  int includes = 0;
  for (const auto& entry : fs::recursive_directory_iterator(root)) {
    if (entry.path().extension() != ".h" && entry.path().extension() != ".cc") continue;
    if (entry.path() == root / "skerry.h") continue;
    const std::string own = *fs::relative(entry.path(), root).begin();
    for (const std::string& line : lines(read_bytes(entry.path(), 1'000'000))) {
      if (line.starts_with("#include <deal.II/")) {
        EXPECT_THAT(own, testing::AnyOf("fem", "deal_ii")) << entry.path();
      }
      if (!line.starts_with("#include <skerry/")) continue;
      const std::string used = split(line, "/")[1];
      EXPECT_TRUE(used == own || layer.at(used) < layer.at(own)) << entry.path() << ": " << line;
      ++includes;
    }
  }
  EXPECT_GT(includes, 100);
}

TEST(Layering, ThePublicHeadersAndTheProgramsIncludeOnlyPublicHeaders) {
  const auto includes_of = [](const fs::path& file) {
    std::vector<std::string> names;
    for (const std::string& line : lines(read_bytes(file, 1'000'000))) {
      if (line.starts_with("#include <skerry/")) names.push_back(split(line, "<>")[1]);
    }
    return names;
  };
  std::vector<std::string> allowed = includes_of(source_file("lib/skerry/skerry.h"));
  allowed.insert(allowed.end(), {"skerry/skerry.h", "skerry/deal_ii/space.h"});
  std::vector<fs::path> users;
  for (const std::string& header : allowed) users.push_back(source_file("lib/" + header));
  for (const char* folder : {"apps", "examples", "lib/python"}) {
    for (const auto& entry : fs::recursive_directory_iterator(source_file(folder))) {
      if (entry.path().extension() == ".cc" || entry.path().extension() == ".h")
        users.push_back(entry.path());
    }
  }
  EXPECT_GT(users.size(), 30);
  for (const fs::path& file : users)
    EXPECT_THAT(includes_of(file), testing::Each(testing::AnyOfArray(allowed))) << file;
}

}  // namespace
}  // namespace skerry::test
