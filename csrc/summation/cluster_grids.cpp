#include "summation/cluster_grids.h"

namespace pafnuty {

ClusterGrids::ClusterGrids(const Device& device, const Tree& tree, int nodes, int threshold, int top_level)
    : basis(nodes), kernels(LagrangeKernelsFor(device)), tree_(tree), stride_(Padded<double>(basis.GridSize())) {
  for (const Cluster& cluster : tree.clusters) {
    const bool has = cluster.kept && cluster.count > threshold && cluster.level >= top_level;
    if (has) owners_.push_back(numbers_.size());
    numbers_.push_back(has ? std::ssize(owners_) - 1 : -1);
  }
}

void ClusterGrids::Resize(int channels) {
  channels_ = channels;
  values_.clear();
  values_.resize(owners_.size() * channels * stride_);
}

void ClusterGrids::Clear(int channels, const Workers& workers) {
  Resize(channels);
  workers.For(owners_.size(), [&](std::size_t k) { std::fill_n(At(owners_[k]), channels * stride_, 0.0); });
}

template <class Real>
void ClusterGrids::Upward(const Real* strengths, int stride, int channels, bool dipoles, const Workers& workers) {
  Resize(channels);
  const auto spread = [&](const Cluster& points, int onto) {
    Batch batch;
    for (int done = 0; done < points.own; done += batch.count) {
      batch.count = std::min(kTileSize, points.own - done);
      const std::size_t first = points.begin + done;
      for (int i = 0; i < batch.PaddedCount(); ++i) {
        const Point& position = tree_.members[i < batch.count ? first + i : first].position;
        for (int axis = 0; axis < 3; ++axis) batch.position[axis][i] = position[axis];
      }
      for (int c = 0; c < (dipoles ? 4 : 1) * channels; ++c) {
        for (int i = 0; i < batch.count; ++i) batch.values[c][i] = strengths[(first + i) * stride + c];
        std::fill(batch.values[c] + batch.count, batch.values[c] + batch.PaddedCount(), 0.0);
      }
      kernels.spread(basis, tree_.clusters[onto].box, batch, dipoles, ValuesOf(onto));
    }
  };
  for (int level = tree_.Levels() - 1; level >= 0; --level) {
    tree_.ForLevel(level, workers, [&](int index) {
      if (!Has(index)) return;
      const Cluster& cluster = tree_.clusters[index];
      std::fill_n(At(index), channels * stride_, 0.0);
      if (cluster.IsLeaf()) spread(cluster, index);
      for (int child = cluster.child; child < cluster.child_end; ++child) {
        if (tree_.clusters[child].own == 0) continue;
        Has(child) ? Transfer(child, true) : spread(tree_.clusters[child], index);
      }
    });
  }
}

template void ClusterGrids::Upward(const float*, int, int, bool, const Workers&);
template void ClusterGrids::Upward(const double*, int, int, bool, const Workers&);

void ClusterGrids::Import(const EssentialTree& essential) {
  essential.CompleteExpansions(false, values_, channels_, [&](int cluster, int channel) {
    return std::span(At(cluster, channel), basis.GridSize());
  });
}

void ClusterGrids::Downward(const Workers& workers) {
  for (int level = 1; level < tree_.Levels(); ++level) {
    tree_.ForLevel(level, workers, [&](int index) {
      if (Has(index) && Has(tree_.clusters[index].parent)) Transfer(index, false);
    });
  }
}

void ClusterGrids::AddTo(int leaf, bool gradient, Batch& batch) {
  while (leaf >= 0 && !Has(leaf)) leaf = tree_.clusters[leaf].parent;
  if (leaf >= 0) kernels.interpolate(basis, tree_.clusters[leaf].box, ValuesOf(leaf), gradient, batch);
}

void ClusterGrids::Transfer(int child, bool upward) {
  const int parent = tree_.clusters[child].parent, n = basis.size;
  const Box &inner = tree_.clusters[child].box, &outer = tree_.clusters[parent].box;
  AxisMaps maps;
  for (int axis = 0; axis < 3; ++axis) {
    for (int m = 0; m < n; ++m) {
      const double t = NodeWithin(outer, inner, axis, basis.nodes[m]);
      const auto entry = [&](int k) -> double& { return upward ? maps[axis][k][m] : maps[axis][m][k]; };
      double before = 1, after = 1;
      for (int k = 0; k < n; before *= t - basis.nodes[k++]) entry(k) = basis.weights[k] * before;
      for (int k = n - 1; k >= 0; after *= t - basis.nodes[k--]) entry(k) *= after;
    }
  }
  for (int c = 0; c < channels_; ++c)
    kernels.map(n, maps, At(upward ? child : parent, c), At(upward ? parent : child, c));
}

}  // namespace pafnuty
