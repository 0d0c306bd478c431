// The names that scenarios use in dφ/dt = sensitivity × attractant + diffusivity Δφ.
#pragma once

namespace skerry::model::taxis {

constexpr const char* potential = "phi";
constexpr const char* sensitivity = "kappa";
constexpr const char* diffusivity = "d_v";

}  // namespace skerry::model::taxis
