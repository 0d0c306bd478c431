#include "geo/confinement.h"

#include <fcntl.h>
#include <linux/landlock.h>
#include <seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <future>

namespace skerry::geo {
namespace {

void forbid_sockets_and_programs() {
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
  if (filter == nullptr) return;
  for (const int call : {SCMP_SYS(socket), SCMP_SYS(connect), SCMP_SYS(execve), SCMP_SYS(execveat),
                         SCMP_SYS(io_uring_setup)})
    seccomp_rule_add(filter, SCMP_ACT_ERRNO(EACCES), call, 0);
  seccomp_load(filter);
  seccomp_release(filter);
}

void forbid_other_files(const std::vector<fs::path>& readable) {
  // Restrict every access right of Landlock ABI 1 except listing a folder, which GDAL's drivers
  // need in order to find sidecar files.
  landlock_ruleset_attr rights{};
  rights.handled_access_fs =
      ((LANDLOCK_ACCESS_FS_MAKE_SYM << 1U) - 1) & ~LANDLOCK_ACCESS_FS_READ_DIR;
  const int rules =
      static_cast<int>(syscall(SYS_landlock_create_ruleset, &rights, sizeof rights, 0));
  if (rules < 0) return;
  for (const fs::path& path : readable) {
    const landlock_path_beneath_attr rule = {.allowed_access = LANDLOCK_ACCESS_FS_READ_FILE,
                                             .parent_fd = open(path.c_str(), O_PATH | O_CLOEXEC)};
    if (rule.parent_fd < 0) continue;
    syscall(SYS_landlock_add_rule, rules, LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
    close(rule.parent_fd);
  }
  syscall(SYS_landlock_restrict_self, rules, 0);
  close(rules);
}

}  // namespace

void run_confined(const std::vector<fs::path>& readable, const std::function<void()>& work) {
  std::async(std::launch::async, [&] {
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    forbid_sockets_and_programs();
    forbid_other_files(readable);
    work();
  }).get();
}

}  // namespace skerry::geo
