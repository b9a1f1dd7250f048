// The Cartesian fast multipole method, on either device: Taylor series about both clusters of a pair. With s^k/k!
// written [s]_k,
//
//   M_k = sum of q [centre - y]_k,    L_j = sum over k of D^(j + k) G M_k,    potential = sum of L_j [x - centre]_j.
//
// With a variable order, a cluster has one degree more than the highest of its children. Their moments beyond their own
// degree count as zero, which keeps the work proportional to the points.
#pragma once

#include "summation/far_field.h"
#include "summation/taylor.h"

namespace pafnuty {

// An expansion of each part for each kept cluster of a tree, about the centre of the cluster's tight bounds.
struct ExpansionLayout {
  ExpansionLayout(const Tree& tree, const PlanSettings& settings);

  struct Entry {
    Point centre;
    double radius;
    int degree;
    std::size_t offset;
  };

  int leaf_degree;
  std::vector<Entry> entries;
  std::size_t size = 0;
};

// Each list of clusters is sorted by their degree.
InteractionLists CartesianLists(const Tree& targets, const Tree& sources, const PlanSettings& settings,
                                const Workers& workers);

// It throws for another kernel.
const YukawaParts& PartsOf(const Kernel& kernel);

}  // namespace pafnuty
