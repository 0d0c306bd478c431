// Parameters that several built-in models have, so that each is described once.
#pragma once

#include <skerry/model/model.h>

#include <initializer_list>

namespace skerry::model::builtin {

using Parameters = std::vector<Parameter>;

inline Parameters joined(std::initializer_list<Parameters> groups) {
  Parameters all;
  for (const Parameters& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

inline Parameters birds() {
  return {{"r_b", "growth rate of the birds", "1/year", 1.5},
          {"K_b", "carrying capacity for birds", "birds/km²", 100}};
}

inline Parameters rabbits() {
  return {{"r_r", "growth rate of the rabbits", "1/year", 2},
          {"K_r", "carrying capacity for rabbits", "rabbits/km²", 50}};
}

inline Parameters age_classes() {
  return {{"b", "fertility of the adults", "1/year", 0.69},
          {"tau", "rate of maturing", "1/year", 1},
          {"m_j", "death rate of the juveniles", "1/year", 0.51},
          {"m_a", "death rate of the adults", "1/year", 0.03},
          {"k_j", "crowding felt by juveniles", "km²/(bird year)", 1e-3},
          {"k_a", "crowding felt by adults", "km²/(bird year)", 1e-4}};
}

inline Parameters cats() {
  return {{"r_c", "growth rate of the cats", "1/year", 0.9},
          {"eps_predation", "prey density below which hunting slows", "prey/km²", 0, true},
          {"eps_capacity", "other food for the cats, counted as birds", "birds/km²", 0, true}};
}

inline Parameters cats_on_birds() {
  return {{"mu_b", "birds that a cat eats", "birds/(cat year)", 180}};
}

inline Parameters cats_on_age_classes() {
  return {{"mu_j", "juveniles that a cat eats", "birds/(cat year)", 360},
          {"mu_a", "adults that a cat eats", "birds/(cat year)", 180},
          {"gamma", "the cats' preference for juveniles over adults", "1", 2}};
}

inline Parameters cats_on_rabbits() {
  return {{"mu_r", "rabbits that a cat eats", "rabbits/(cat year)", 180},
          {"alpha", "the cats' preference for birds over rabbits", "1", 1.5}};
}

inline Parameters bird_rabbit_competition() {
  return {{"eta", "harm that rabbits do to birds", "km²/(rabbit year)", 0}};
}

/// Logistic prey and a predator with a Holling type II functional response.
inline Model holling() {
  return {.name = "holling",
          .summary = "logistic prey and a predator with a Holling type II response",
          .source = "the prey-taxis report, I-B-3",
          .species = {{"N", "prey", "", "K", "K"}, {"P", "predators", "", "x < 2 ? 1 : 0"}},
          .terms = {{"F", "a*N/(1 + a*h*N)"}},
          .parameters = {{"r", "growth rate of the prey", "1/year", 1.9},
                         {"K", "carrying capacity for prey", "prey/km²", 1},
                         {"a", "attack rate", "km²/(predator year)", 0.2},
                         {"h", "handling time", "predator years/prey", 10},
                         {"e", "predators born for each prey eaten", "predators/prey", 0.648},
                         {"m", "death rate of the predators", "1/year", 0.01}},
          .transitions = {{"growth of prey", "N -> N + N at net rate r*(1 - N/K)"},
                          {"predation", "N -> at a*P/(1 + a*h*N)"},
                          {"birth of predators", "P -> P + P at e*F"},
                          {"death of predators", "P -> at m"}}};
}

}  // namespace skerry::model::builtin
