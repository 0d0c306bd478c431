#include "command.h"

namespace skerry::app {

int report(const Arguments& arguments) {
  std::string file;
  CommandLine line("report", "DIR...");
  line.add()("output,o", po::value(&file)->value_name("PAGE.html"),
             "by default DIR/report.html; for several folders, comparison.html in the first");
  if (!line.parse(arguments, 1, 8)) return 0;
  const auto page = write_report({line.operands().begin(), line.operands().end()}, file);
  print("Open " + page.string() + " in a browser.\n");
  return 0;
}

}  // namespace skerry::app
