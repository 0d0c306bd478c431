// The program `skerry`, which only loads the commands and calls them.
//
// If the program were linked to the library, the 140 libraries that come with it would be searched
// for each symbol of deal.II and Gmsh when those are loaded. That would add 0.3 s to every run.

#include <dlfcn.h>

#include <cstdio>

int main(int argc, char** argv) {
  void* const commands = dlopen("libskerry_commands.so", RTLD_LAZY | RTLD_LOCAL);
  void* const entry = commands != nullptr ? dlsym(commands, "skerry_main") : nullptr;
  if (entry != nullptr) return reinterpret_cast<int (*)(int, char**)>(entry)(argc, argv);
  (void)std::fprintf(
      stderr, "skerry: a part of Skerry cannot be loaded: %s. Install Skerry again.\n", dlerror());
  return 1;
}
