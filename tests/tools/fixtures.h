// What the C++ tests share.
#pragma once

#include <skerry/study/study.h>
#include "mesh/mesh.h"
#include "support/files.h"

#include <gmock/gmock.h>

#include <random>

namespace skerry::test {

using Lines = std::vector<std::string>;
using testing::AllOf;
using testing::HasSubstr;

/// A file of the source tree.
fs::path source_file(const std::string& name);

/// A file in a directory that lasts as long as the tests.
fs::path write_file(const std::string& name, std::string_view bytes);

/// The message of the InputError that `action` throws; fails the test if it throws none.
std::string refusal(const std::function<void()>& action);

/// Keeps what it is told.
struct Notes {
  std::string text;
  Notify notify = [this](const Diagnostic& note) { text += note.text() + "\n"; };
};

Lines operator+(Lines first, const Lines& second);

/// A custom model from lines such as "S=-S*I". Each species has a diffusivity of 1.
Lines custom_model(const Lines& rates);

/// A scenario made of 'Section/Key=value' settings alone, or of a file in params/ with them.
Simulation simulation(const Lines& settings, const Notify& notify = {});
Simulation simulation_of(const std::string& scenario, const Lines& settings = {});
Study study_of(const Lines& settings);
/// The same, advanced to its end.
Simulation finished(const Lines& settings);
Simulation finished(Simulation started);

/// The root mean square, over the domain, of the density less `exact`.
double l2_error(const Simulation& state, const std::string& species,
                const std::function<double(double, double)>& exact);
double l2_difference(const Simulation& a, const Simulation& b, const std::string& species);

/// Each error should be 2^order times the next.
void expect_order(const std::vector<double>& errors, double order, double margin = 0.15);

/// The unit square on a grid of n x n, with its inner nodes moved so that many triangles are very
/// obtuse. The zones `left` and `right` meet at x = 1/2.
mesh::Mesh distorted_square(int n, unsigned seed);

/// 'Domain/Mesh=...' for a mesh, and for Kerguelen with the demo's zones and cells of 0.5 km.
std::string domain_of(const mesh::Mesh& mesh);
std::string kerguelen_domain();

inline double uniform(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / 0x1p32;
}

}  // namespace skerry::test
