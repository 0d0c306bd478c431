// Text files that the build compiles into the library, so that it needs no data directory.
#pragma once

#include <string_view>

namespace skerry::resources {

std::string_view view_py();
std::string_view page_html();
std::string_view page_css();
std::string_view page_js();
std::string_view chart_js();

}  // namespace skerry::resources
