#include "summation/multipole_levels.h"

namespace pafnuty {
namespace {

// Interpolation and compression cannot do better than this, relative to the kernel.
constexpr double kRoundOff = 1e-14;

// What a target gets from unit charges, as means over the targets.
struct Exposure {
  // The sum of |G|, and the root of the sum of G^2: the size of the potential of like charges, and of random ones.
  double like = 0, random = 0;
  // The sources that act through each level.
  std::vector<double> partners;
};

// A leaf, and the place of a point within it.
struct Place {
  int leaf, offset;
};

// Of a point of a cluster, counted over all ranks.
Place Locate(const Tree& tree, int index, int offset) {
  while (!tree.clusters[index].IsLeaf()) {
    index = tree.clusters[index].child;
    while (offset >= tree.clusters[index].count) offset -= tree.clusters[index++].count;
  }
  return {index, offset};
}

// Each comes from the rank that has it.
std::vector<Point> PointsAt(const Tree& tree, const std::vector<Place>& places) {
  std::vector<Point> points(places.size());
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (tree.clusters[places[k].leaf].own == 0) continue;
    int next = 0;
    tree.ForEachMember(tree.clusters[places[k].leaf], [&](const Tree::Member& member) {
      if (next++ == places[k].offset) points[k] = member.position;
    });
  }
  tree.ranks->Reduce({points[0].data(), 3 * points.size()});
  return points;
}

Exposure Measure(const Tree& targets, const Tree& sources, const RadialKernel& kernel, int levels,
                 const Workers& workers) {
  constexpr int kSamples = 32;
  std::vector<Place> places;
  std::vector<bool> sampled(targets.clusters.size());
  for (int sample = 0; sample < kSamples; ++sample) {
    places.push_back(Locate(targets, 0, (sample + 0.5) / kSamples * targets.Total()));
    for (int t = places.back().leaf; t >= 0; t = targets.clusters[t].parent) sampled[t] = true;
  }
  const std::vector<int> ranks(levels, 1);
  const InteractionLists lists = Traverse(targets, sources, workers, CubeRule{targets, sources, ranks}, sampled);
  Exposure exposure{.partners = std::vector<double>(levels)};
  for (std::size_t t = 0; t < lists.size(); ++t) {
    const Cluster& target = targets.clusters[t];
    for (Step kind : {kParticleCluster, kClusterParticle, kClusterCluster}) {
      for (int s : lists[t][kind]) {
        const Cluster& source = sources.clusters[s];
        exposure.partners[std::max(target.level, source.level)] += 1.0 * target.own * source.count / targets.Total();
      }
    }
  }
  targets.ranks->Reduce(exposure.partners);
  const std::vector<Point> samples = PointsAt(targets, places);
  std::array<double, 2> sums{};
  for (int sample = 0; sample < kSamples; ++sample) {
    const Point& target = samples[sample];
    // Near sources count one by one, and far clusters as if at one of their points.
    std::vector<Point> points;
    std::vector<int> counts;
    for (int t = places[sample].leaf; t >= 0; t = targets.clusters[t].parent) {
      for (int kind = 0; kind < 4; ++kind) {
        for (int s : lists[t][kind]) {
          const Cluster& source = sources.clusters[s];
          const int step = kind == kParticleParticle ? 1 + source.count / 1024 : source.count;
          for (int j = step / 2; j < source.count; j += step) {
            const auto [leaf, offset] = Locate(sources, s, j);
            if (sources.clusters[leaf].own == 0) continue;
            const Point& point = sources.members[sources.clusters[leaf].begin + offset].position;
            if (point == target) continue;
            points.push_back(point);
            counts.push_back(step);
          }
        }
      }
    }
    const Buffer<double> values = KernelMatrix(kernel, points, {&target, 1});
    for (std::size_t j = 0; j < points.size(); ++j) {
      sums[0] += counts[j] * std::abs(values[j]) / kSamples;
      sums[1] += counts[j] * values[j] * values[j] / kSamples;
    }
  }
  sources.ranks->Reduce(sums);
  exposure.like = sums[0], exposure.random = std::sqrt(sums[1]);
  return exposure;
}

// Every rank gets the root's skeleton. Unlike processors would round differently, and find other points.
void Broadcast(const Ranks& ranks, int root, int nodes, std::shared_ptr<const Skeleton>& skeleton) {
  int rank = skeleton ? std::ssize(skeleton->points) : -1;
  ranks.Broadcast(&rank, sizeof rank, root);
  if (ranks.count == 1 || rank < 0) return;
  const auto shared = std::make_shared<Skeleton>(ranks.index == root ? *skeleton : Skeleton());
  const std::size_t size = nodes * nodes * nodes;
  shared->points.resize(rank);
  shared->compress.resize(size * Padded<double>(rank));
  shared->expand.resize(size * rank);
  ranks.Broadcast(shared->points.data(), rank * sizeof(Point), root);
  for (Buffer<double>* matrix : {&shared->compress, &shared->expand}) {
    ranks.Broadcast(matrix->data(), matrix->size() * sizeof(double), root);
  }
  skeleton = shared;
}

}  // namespace

MultipoleLevels::MultipoleLevels(const Tree& targets, const Tree& sources, const RadialKernel& kernel, double accuracy,
                                 const Workers& workers)
    : root_half_width(sources.cube->half_width[0]), skeletons(std::max(targets.Levels(), sources.Levels())) {
  const int levels = skeletons.size();
  // Above level 2 all cubes touch.
  if (levels <= 2) return;
  const Ranks& ranks = *targets.ranks;
  if (kernel.IsScaleFree()) {
    const FarView view{kernel, 1, 30};
    const double error = std::max(accuracy, kRoundOff) * view.Magnitude()[0];
    nodes = view.NodesFor(error);
    ranks.Broadcast(&nodes, sizeof nodes, 0);
    if (nodes > 0 && ranks.index == 0) skeletons[2] = FindSkeleton(view, nodes, error, workers);
    Broadcast(ranks, 0, nodes, skeletons[2]);
    std::fill(skeletons.begin() + 3, skeletons.end(), skeletons[2]);
    nodes = std::max(nodes, 2);
    return;
  }

  const Exposure exposure = Measure(targets, sources, kernel, levels, workers);
  const auto view_of = [&](int level) {
    return FarView{kernel, std::ldexp(root_half_width, -level), std::ldexp(2, level)};
  };
  // The error allowed in one value of the kernel, at the levels that get a skeleton. It is infinite where the kernel
  // has died away.
  std::vector<double> errors(levels);
  double partners = 0;
  for (int level = 2; level < levels; ++level) {
    // A level without proxies leaves its pairs to the next.
    if ((partners += exposure.partners[level]) == 0) continue;
    const auto [typical, largest] = view_of(level).Magnitude();
    // The levels' errors add up.
    double error = accuracy / 2 * std::min(exposure.like / partners, exposure.random / std::sqrt(partners));
    if (largest <= error) {
      errors[level] = kInfinity;
    } else {
      if (error < kRoundOff / 100 * typical) continue;
      error = std::clamp(error, kRoundOff * typical, 0.03 * typical);
      const int needed = view_of(level).NodesFor(error);
      // Finding a skeleton takes about as long as n^7 pairs.
      if (needed == 0 || partners * targets.Total() < std::pow(needed, 7)) continue;
      nodes = std::max(nodes, needed);
      errors[level] = error;
    }
    partners = 0;
  }
  ranks.Broadcast(&nodes, sizeof nodes, 0);
  ranks.Broadcast(errors.data(), levels * sizeof(double), 0);
  // The ranks take the levels in turn.
  std::vector<int> wanted;
  for (int level = 2; level < levels; ++level) {
    if (errors[level] == kInfinity)
      skeletons[level] = std::make_shared<Skeleton>();
    else if (errors[level] > 0)
      wanted.push_back(level);
  }
  for (std::size_t k = ranks.index; k < wanted.size(); k += ranks.count) {
    skeletons[wanted[k]] = FindSkeleton(view_of(wanted[k]), nodes, errors[wanted[k]], workers);
  }
  for (std::size_t k = 0; k < wanted.size(); ++k) Broadcast(ranks, k % ranks.count, nodes, skeletons[wanted[k]]);
}

}  // namespace pafnuty
