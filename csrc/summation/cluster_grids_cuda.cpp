#include "summation/cluster_grids_cuda.h"

namespace pafnuty::cuda {

DeviceGrids::DeviceGrids(const Tree& tree, int nodes, int threshold, int top_level)
    : tree_(tree), view_{LagrangeBasis(nodes), nullptr, nullptr, 0, 0} {
  constexpr int kLongestPiece = 256;
  std::vector<Box> boxes;
  std::vector<GridPiece> pieces;
  std::vector<GridLink> links;
  for (const Cluster& cluster : tree.clusters) {
    link_starts_.resize(cluster.level + 1, links.size());
    const bool has = cluster.kept && cluster.count > threshold && cluster.level >= top_level;
    const int own = has ? std::ssize(owners_) : -1, above = cluster.parent < 0 ? -1 : numbers_[cluster.parent];
    if (has) owners_.push_back(numbers_.size()), boxes.push_back(cluster.box);
    numbers_.push_back(own);
    if (has && above >= 0 && cluster.own > 0) links.push_back({own, above});
    // Particles meet the last grid on the way down to them.
    const int grid = !has ? above : cluster.IsLeaf() ? own : -1;
    for (std::ptrdiff_t first = 0; grid >= 0 && first < cluster.own; first += kLongestPiece) {
      pieces.push_back({grid, int(cluster.begin + first), std::min<int>(kLongestPiece, cluster.own - first)});
    }
  }
  link_starts_.push_back(links.size());
  view_.boxes = boxes_.Assign(boxes);
  view_.count = boxes.size();
  pieces_.Assign(pieces);
  piece_count_ = pieces.size();
  links_.Assign(links);
}

void DeviceGrids::Clear(int channels) {
  view_.channels = channels;
  view_.values = values_.Zeros(channels * view_.Stride());
}

void DeviceGrids::Import(const EssentialTree& essential) {
  essential.CompleteExpansions(true, {view_.values, view_.channels * view_.Stride()}, view_.channels,
                               [&](int cluster, int channel) {
                                 return std::span(view_.At(numbers_[cluster], channel), view_.basis.GridSize());
                               });
}

void DeviceGrids::TransferLevels(bool upward) {
  for (int step = 0, levels = tree_.Levels(); step < levels; ++step) {
    const int level = upward ? levels - 1 - step : step;
    Transfer(view_, links_.data() + link_starts_[level], link_starts_[level + 1] - link_starts_[level], upward);
  }
}

template <class Real>
PointSet<Real> DeviceGrids::Proxies(const LagrangeBasis& basis) const {
  PointSet<Real> set;
  set.groups.resize(tree_.clusters.size());
  Scratch<LocalPoint<Real>> points(owners_.size() * basis.GridSize());
  for (int owner : owners_) {
    const Box& box = tree_.clusters[owner].box;
    set.groups[owner] = {box.centre, -1, set.size, set.size, basis.GridSize()};
    for (int point = 0; point < basis.GridSize(); ++point) {
      const auto [x, y, z] = basis.Offset(point, box);
      points[set.size++] = {{Real(x), Real(y), Real(z)}, 0};
    }
  }
  set.device_groups.Assign(set.groups);
  set.points.Assign(points);
  return set;
}

template PointSet<float> DeviceGrids::Proxies(const LagrangeBasis&) const;
template PointSet<double> DeviceGrids::Proxies(const LagrangeBasis&) const;

}  // namespace pafnuty::cuda
