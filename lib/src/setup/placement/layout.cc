#include "setup/placement/layout.h"

namespace skerry::setup {
namespace {

std::vector<Layout>& all_layouts() {
  static std::vector<Layout> layouts;
  return layouts;
}

}  // namespace

void add_layout(Layout layout) { all_layouts().push_back(std::move(layout)); }

void lay_out(LayoutRequest request) {
  for (const Layout& layout : all_layouts()) layout(request);
}

}  // namespace skerry::setup
