// What the subcommands share.
#pragma once

#include <skerry/skerry.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/value_semantic.hpp>

#include <string>
#include <vector>

namespace skerry::app {

namespace po = boost::program_options;
using Arguments = std::vector<std::string>;

/// Declares and parses the options of a subcommand.
class CommandLine {
 public:
  /// `operands` is what follows the name in the usage line.
  CommandLine(std::string name, std::string operands);

  po::options_description_easy_init add() { return options_.add_options(); }
  /// Adds --set and --threads.
  void add_scenario_options(Options& options);
  void add_overwrite_option(bool& overwrite);
  /// Adds --posterior, which is short for --set Posterior/Draws=FILE.
  void add_posterior_option(Options& options);

  /// Returns false if help was asked for, and has been printed. Throws InputError.
  bool parse(const Arguments& arguments, std::size_t least_operands, std::size_t most_operands);

  [[nodiscard]] const Arguments& operands() const { return operands_; }

 private:
  [[noreturn]] void refuse_usage(const std::string& problem) const;

  std::string name_;
  std::string usage_;
  po::options_description options_{"Options", 100};
  Arguments operands_;
};

/// print() writes to standard output, and note() to standard error, on the first MPI rank only.
void print(const std::string& text);
void note(const Diagnostic& diagnostic);

/// Returns the path, quoted for a shell if it needs to be.
std::string shell_word(const std::filesystem::path& path);

// Each returns the exit status.
int analyse(const Arguments& arguments);
int check(const Arguments& arguments);
int fit(const Arguments& arguments);
int mesh(const Arguments& arguments);
int keys(const Arguments& arguments);
int models(const Arguments& arguments);
int optimise(const Arguments& arguments);
int update(const Arguments& arguments);
int report(const Arguments& arguments);
int run(const Arguments& arguments);
int sweep(const Arguments& arguments);
int verify(const Arguments& arguments);

}  // namespace skerry::app
