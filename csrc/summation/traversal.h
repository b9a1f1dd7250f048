#pragma once

#include "summation/groups.h"

namespace pafnuty {

// Which source groups act on each target group. Together they count every pair of particles once.
struct InteractionLists {
  // Target group g has the sources from `starts[g]` up to `starts[g + 1]`.
  std::vector<std::size_t> starts;
  std::vector<int> sources;
  // Kernel evaluations, by 2 (targets are proxies) + (sources are proxies).
  std::array<double, 4> evaluations{};
};

// Dual tree traversal. Clusters with (r_t + r_s) < theta R interact through the proxies of each that has them.
InteractionLists Traverse(const Tree& targets, const std::vector<Group>& target_groups, const Tree& sources,
                          const std::vector<Group>& source_groups, double theta);

}  // namespace pafnuty
