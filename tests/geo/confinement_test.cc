#include "geo/confinement.h"

#include <linux/landlock.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <fstream>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

bool can_make_socket() {
  const int descriptor = socket(AF_INET, SOCK_STREAM, 0);
  return descriptor >= 0 && close(descriptor) == 0;
}

TEST(Confinement, OnlyItsOwnThreadLosesSocketsAndPrograms) {
  geo::run_confined({"/"}, [] {
    EXPECT_FALSE(can_make_socket());
    EXPECT_NE(std::system("true"), 0);
  });
  EXPECT_TRUE(can_make_socket());
  EXPECT_EQ(std::system("true"), 0);
}

TEST(Confinement, OnlyTheNamedFilesAreReadAndNoneIsWritten) {
  if (syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION) < 1)
    GTEST_SKIP() << "this kernel has no Landlock";
  const fs::path given = write_file("given.txt", "a");
  const fs::path other = write_file("other.txt", "b");
  geo::run_confined({given}, [&] {
    EXPECT_TRUE(std::ifstream(given).is_open());
    EXPECT_FALSE(std::ifstream(other).is_open());
    EXPECT_FALSE(std::ofstream(given, std::ios::app).is_open());
    EXPECT_FALSE(std::ofstream(given.string() + ".new").is_open());
  });
  EXPECT_TRUE(std::ifstream(other).is_open());
}

}  // namespace
}  // namespace skerry::test
