#include "summation/traversal.h"

#include <numeric>
#include <utility>

namespace pafnuty {
namespace {

bool AreSeparated(const Cluster& a, const Cluster& b, double theta) {
  double squared = 0;
  for (int axis = 0; axis < 3; ++axis) squared += (a.centre[axis] - b.centre[axis]) * (a.centre[axis] - b.centre[axis]);
  return (a.radius + b.radius) * (a.radius + b.radius) < theta * theta * squared;
}

}  // namespace

InteractionLists Traverse(const Tree& targets, const std::vector<Group>& target_groups, const Tree& sources,
                          const std::vector<Group>& source_groups, double theta) {
  const auto for_each_interaction = [&](auto&& visit) {
    std::vector<std::pair<int, int>> pending;
    if (!targets.clusters.empty() && !sources.clusters.empty()) pending.emplace_back(0, 0);
    while (!pending.empty()) {
      const auto [t, s] = pending.back();
      pending.pop_back();
      const Cluster &target = targets.clusters[t], &source = sources.clusters[s];
      const bool separated = AreSeparated(target, source, theta);
      const bool target_proxies = separated && target_groups[ProxiesOf(t)].count > 0;
      const bool source_proxies = separated && source_groups[ProxiesOf(s)].count > 0;
      const bool target_ready = target_proxies || target.IsLeaf(), source_ready = source_proxies || source.IsLeaf();
      if (target_ready && source_ready) {
        visit(target_proxies ? ProxiesOf(t) : ParticlesOf(t), source_proxies ? ProxiesOf(s) : ParticlesOf(s));
      } else if (source_ready || (!target_ready && target.radius > source.radius)) {
        pending.emplace_back(target.child, s);
        pending.emplace_back(target.child + 1, s);
      } else {
        pending.emplace_back(t, source.child);
        pending.emplace_back(t, source.child + 1);
      }
    }
  };

  InteractionLists lists;
  lists.starts.resize(target_groups.size() + 1);
  for_each_interaction([&](int target, int source) {
    ++lists.starts[target];
    lists.evaluations[2 * IsProxyGroup(target) + IsProxyGroup(source)] +=
        static_cast<double>(target_groups[target].count) * source_groups[source].count;
  });
  // Each list is filled from its end, which leaves `starts` at the beginnings.
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  lists.sources.resize(lists.starts.back());
  for_each_interaction([&](int target, int source) { lists.sources[--lists.starts[target]] = source; });
  return lists;
}

}  // namespace pafnuty
