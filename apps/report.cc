#include "command.h"

namespace skerry::app {

int report(const Arguments& arguments) {
  std::string file;
  bool is_for_funder = false;
  CommandLine line("report", "DIR...");
  line.add()("output,o", po::value(&file)->value_name("PAGE.html"),
             "by default DIR/report.html; for several folders, comparison.html in the first")(
      "funder", po::bool_switch(&is_for_funder),
      "write DIR/funder.html: the chance, the works and the costs of one run or plan");
  if (!line.parse(arguments, 1, 8)) return 0;
  if (is_for_funder && line.operands().size() > 1)
    throw InputError("a funder's page is of one folder of results. Name one.");
  const auto page = is_for_funder
                        ? write_funder_page(line.operands().front(), file)
                        : write_report({line.operands().begin(), line.operands().end()}, file);
  print("Open " + page.string() + " in a browser.\n");
  return 0;
}

}  // namespace skerry::app
