#include "command.h"

#include <boost/algorithm/string/replace.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/variables_map.hpp>

#include <iostream>
#include <sstream>

namespace skerry::app {

CommandLine::CommandLine(std::string name, std::string operands)
    : name_(std::move(name)), usage_("skerry " + name_ + " " + std::move(operands)) {
  add()("help,h", "show this");
}

void CommandLine::add_scenario_options(Options& options) {
  options.notify = note;
  add()("set",
        po::value<Arguments>()
            ->value_name("'Section/Key=value'")
            ->notifier([&options](const Arguments& given) {
              options.overrides.insert(options.overrides.end(), given.begin(), given.end());
            }),
        "replace a value of the scenario; may be repeated")(
      "threads",
      po::value<std::string>()->value_name("N")->notifier([&options](const std::string& text) {
        options.threads = static_cast<unsigned>(input::whole_number(text, "--threads", 1, 4096));
      }),
      "at most this many; by default one for each core, or one for each MPI rank");
}

void CommandLine::add_overwrite_option(bool& overwrite) {
  add()("overwrite", po::bool_switch(&overwrite),
        "replace the results of another kind of command in the folder");
}

void CommandLine::add_posterior_option(Options& options) {
  add()("posterior",
        po::value<std::string>()->value_name("DIR")->notifier([this, &options](
                                                                  const std::string& folder) {
          const std::filesystem::path draws = std::filesystem::is_regular_file(folder)
                                                  ? std::filesystem::path(folder)
                                                  : std::filesystem::path(folder) / "draws.csv";
          if (!std::filesystem::exists(draws))
            refuse_usage("--posterior: " + folder +
                         " holds no finished fit. Give the folder that `skerry fit` wrote.");
          options.overrides.insert(options.overrides.begin(), "Posterior/Draws=" + draws.string());
        }),
        "carry the uncertainty of the fit in this folder, or of the draws in a CSV file");
}

void CommandLine::refuse_usage(const std::string& problem) const {
  throw InputError(problem + "\nUsage: " + usage_ + "\n`skerry " + name_ +
                   " --help` lists the options.");
}

bool CommandLine::parse(const Arguments& arguments, std::size_t least_operands,
                        std::size_t most_operands) {
  po::variables_map values;
  try {
    const auto parsed =
        po::command_line_parser(arguments)
            .options(options_)
            .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
            .run();
    po::store(parsed, values);
    operands_ = po::collect_unrecognized(parsed.options, po::include_positional);
  } catch (const po::unknown_option& error) {
    std::vector<std::string> known;
    for (const auto& option : options_.options()) known.push_back("--" + option->long_name());
    refuse_usage(input::unknown("option", error.get_option_name(), known));
  } catch (const po::error& error) {
    refuse_usage(std::string(error.what()) + ".");
  }
  if (values.count("help") > 0) {
    std::ostringstream text;
    text << "Usage: " << usage_ << "\n\n" << options_;
    print(text.str());
    return false;
  }
  if (operands_.size() < least_operands) refuse_usage("an argument is missing.");
  if (operands_.size() > most_operands)
    refuse_usage("unexpected argument '" + operands_[most_operands] +
                 "'. Put a value with spaces in quotes.");
  po::notify(values);
  return true;
}

void print(const std::string& text) {
  if (Ranks::is_first()) std::cout << text << std::flush;
}

void note(const Diagnostic& diagnostic) {
  const std::string line = diagnostic.text();
  if (Ranks::is_first()) std::cerr << line << '\n';
}

std::string shell_word(const std::filesystem::path& path) {
  std::string text = path.string();
  if (text.find_first_of(" \t'\"\\$&;|<>()*?#~`!{}[]") == std::string::npos) return text;
  return "'" + boost::replace_all_copy(text, "'", "'\\''") + "'";
}

}  // namespace skerry::app
