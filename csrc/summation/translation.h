// Cluster-cluster interactions between the cubes of one level. All pairs at the same offset share a matrix, which is
// made when it is needed and then multiplies hundreds of rows.
#pragma once

#include "summation/kernel.h"
#include "summation/traversal.h"

namespace pafnuty {

// A number for each proxy of each cluster and each vector: the clusters' rows of `Width()`, one for each vector in
// turn.
struct ProxyValues {
  // Where each cluster's rows begin.
  std::vector<std::size_t> starts;
  Scratch<double> values;

  static std::size_t Width(int rank) { return Padded<double>(rank); }
};

struct Translation {
  const RadialKernel& kernel;
  const Tree &targets, &sources;
  const InteractionLists& lists;
  int vectors;
  ProxyValues& potentials;

  // Adds to the potentials of some target clusters of one level, whose proxies are `points`. strength(s, vector) points
  // to a source cluster's strengths, `step` apart. It computes in the precision `Real`.
  template <class Real>
  void Run(std::span<const int> clusters, std::span<const SourcePoint<Real>> points,
           const std::function<const Real*(int, int)>& strength, int step, const Workers& workers) const;
};

}  // namespace pafnuty
