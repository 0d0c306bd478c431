// Redirects the calls that a loaded shared library makes through the dynamic linker.
#pragma once

#include <string>
#include <string_view>

namespace skerry::geo {

/// The path of the loaded library that defines a function.
std::string library_with(void* function);

/// Makes each loaded library whose path contains `library` call `replacement` in place of
/// `function`, by changing that entry of its global offset table. Other callers are not affected.
/// Defining a function of the same name would do as much, but only if Skerry were loaded first.
void redirect_calls(std::string_view library, std::string_view function, void* replacement);

}  // namespace skerry::geo
