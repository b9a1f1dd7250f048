// The one dual tree traversal. A method supplies the rule that says what to do with a pair of clusters.
#pragma once

#include <atomic>

#include "summation/tree.h"

namespace pafnuty {

// The first four are interactions, named by what stands for the targets and then for the sources.
enum Step {
  kParticleParticle,
  kParticleCluster,
  kClusterParticle,
  kClusterCluster,
  kOpenTarget,
  kOpenSource,
  kOpenBoth,
  kIgnore,
};

// For each target cluster and kind of interaction, the source clusters. Together they count each pair of points once.
using InteractionLists = std::vector<std::array<std::vector<int>, 4>>;

inline constexpr std::size_t kMaxInteractions = 500'000'000;

// rule(target, source) gives the Step for two clusters' numbers. Targets get lists if they have points on this rank, or
// are marked in `more`.
template <class Rule>
InteractionLists Traverse(const Tree& targets, const Tree& sources, const Workers& workers, const Rule& rule,
                          const std::vector<bool>& more = {}) {
  InteractionLists lists(targets.clusters.size());
  // What each target leaves to its children.
  std::vector<std::vector<int>> handed(targets.clusters.size());
  std::atomic<std::size_t> total = 0;
  for (int level = 0; level < targets.Levels() && sources.Total() > 0; ++level) {
    targets.ForLevel(level, workers, [&](int t) {
      const Cluster& target = targets.clusters[t];
      if (target.own == 0 && (more.empty() || !more[t])) return;
      std::array<std::vector<int>, 4> found;
      std::vector<int> later, pending = level == 0 ? std::vector{0} : handed[target.parent];
      for (std::size_t next = 0; next < pending.size(); ++next) {
        const int s = pending[next];
        const Cluster& source = sources.clusters[s];
        // Pairs at distance zero are left out, so a heap of equal points need not meet itself.
        if (source.count > 256 && source.low == target.high && source.high == target.low) continue;
        const Step step = rule(t, s);
        if (step <= kClusterCluster) found[step].push_back(s);
        if (step == kOpenTarget) later.push_back(s);
        if (step != kOpenSource && step != kOpenBoth) continue;
        for (int child = source.child; child < source.child_end; ++child) {
          (step == kOpenBoth ? later : pending).push_back(child);
        }
      }
      std::size_t count = later.size();
      for (int kind = 0; kind < 4; ++kind) {
        lists[t][kind] = found[kind];
        count += found[kind].size();
      }
      handed[t] = std::move(later);
      if ((total += count) > kMaxInteractions) throw std::bad_alloc();
    });
  }
  return lists;
}

// The rule of the treecodes. Clusters with r_t + r_s < theta R interact through each side's expansion, if it has one.
struct OpeningAngleRule {
  const Tree &targets, &sources;
  double theta;
  // A cluster has an expansion if it holds more points than this.
  int target_threshold, source_threshold;

  Step operator()(int t, int s) const {
    const Cluster &target = targets.clusters[t], &source = sources.clusters[s];
    const double reach = target.radius + source.radius;
    const bool separated = reach * reach < theta * theta * SquaredDistance(target.box.centre, source.box.centre);
    const bool expand_target = separated && target.count > target_threshold;
    const bool expand_source = separated && source.count > source_threshold;
    const bool target_ready = expand_target || target.IsLeaf(), source_ready = expand_source || source.IsLeaf();
    if (target_ready && source_ready) return static_cast<Step>(2 * expand_target + expand_source);
    if (target_ready || source_ready) return target_ready ? kOpenSource : kOpenTarget;
    // A side that never expands goes down to its leaves first.
    if (target_threshold == kNever || source_threshold == kNever) {
      return target_threshold == kNever ? kOpenTarget : kOpenSource;
    }
    return target.radius > source.radius ? kOpenTarget : kOpenSource;
  }

  static constexpr int kNever = std::numeric_limits<int>::max();
};

}  // namespace pafnuty
