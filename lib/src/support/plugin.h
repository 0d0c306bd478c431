// deal.II and Gmsh bring some three hundred libraries, whose loading takes four fifths of a short
// command's time. So the code that calls them is in plugins, which are loaded when first needed.
#pragma once

#include <string>

namespace skerry {

/// Loads libNAME.so from the folder of Skerry's own library, and returns the address of its
/// variable NAME. Throws std::runtime_error if that fails.
const void* load_plugin(const std::string& name);

}  // namespace skerry
