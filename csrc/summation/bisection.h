// Recursive coordinate bisection of a tree's leaves.
#pragma once

#include "summation/tree.h"

namespace pafnuty {

// Gives each leaf to a rank, so that all have about the same work in a sum from `sources`, which may be the tree
// itself. It sets every cluster's `rank`, `own`, `begin` and `kept`, and the tree's `leaves`. It reads no members.
void ShareLeaves(Tree& tree, const Tree& sources, int leaf_size, const Workers& workers);

}  // namespace pafnuty
