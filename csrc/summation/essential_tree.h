// The locally essential tree: a rank's own sources, and what its interaction lists name of the others'. That is the
// particles of leaves nearby, and the expansions of clusters further off.
#pragma once

#include "summation/routes.h"
#include "summation/traversal.h"

namespace pafnuty {

class EssentialTree {
 public:
  // All the ranks of `own` make it, and call its methods, together. For one rank it is that tree itself.
  EssentialTree(std::shared_ptr<const Tree> own, const InteractionLists& lists);

  // Given a row for each of this rank's sources, it returns those followed by the rows of the imported ones.
  const double* WithImports(bool on_gpu, const double* rows, std::size_t width);
  void ReleaseRows() { rows_.Release(); }

  // `values` holds expansions of this rank's sources alone, and place(cluster, channel) gives one of them. Expansions
  // are linear in the sources, so it adds the other ranks' to each that the lists name.
  using Place = std::function<std::span<double>(int cluster, int channel)>;
  void CompleteExpansions(bool on_gpu, std::span<double> values, int channels, const Place& place) const;

  // Its `leaves` include the imported ones, and the clusters whose expansions are imported are `kept`.
  std::shared_ptr<const Tree> tree;
  int imported_expansions = 0;

 private:
  Routes leaves_, expansions_;
  StagedNumbers rows_;
};

}  // namespace pafnuty
