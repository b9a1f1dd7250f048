#include "summation/cluster_grids_cuda.h"
#include "summation/series_cuda.h"
#include "summation/taylor_method.h"

namespace pafnuty::cuda {
namespace {

// A block has at most so many particles of a leaf.
constexpr int kLongestPiece = 124;

class TaylorField : public DeviceFarField<double>, TaylorMethod {
 public:
  TaylorField(const Sides<double>& sides, const Kernel& kernel)
      : DeviceFarField(sides),
        TaylorMethod(targets, sources, sides.plan.settings, kernel),
        grids_(tree, nodes, threshold) {
    const int parts = of_pair ? kYukawaParts : 1, channels = of_pair ? 4 : 1;
    for (int owner : grids_.Owners()) {
      series_.AddList(lists[of_sources ? 0 : owner][kClusterParticle]);
      SeriesNode& node =
          (of_sources ? series_.sources : series_.targets).emplace_back(series_.NodeOf(tree.clusters[owner]));
      node.scale = ScaleOf(owner);
      node.degree = series_degree;
      node.offset = std::exchange(size_, size_ + parts * channels * CountTerms(series_degree));
    }
    of_sources ? AddTargetPieces() : AddSourceClusters();
    task_ = series_.Upload(*this, series_degree, of_sources ? 0 : size_, of_sources ? size_ : 0);
    task_.part_count = parts;
    task_.channels = channels;
    std::vector<double> map(nodes * nodes);
    for (int k = 0; k < nodes; ++k) {
      for (int m = 0; m < nodes; ++m)
        map[of_sources ? k * nodes + m : m * nodes + k] = std::pow(grids_.View().basis.nodes[m], k);
    }
    map_.Assign(map);
  }

  void Begin(const Pass& pass, const double* strengths) override {
    task_.parts =
        of_pair ? static_cast<const YukawaPair&>(*pass.kernel).parts : YukawaParts{{{KappaOf(*pass.kernel), 1, 0, 0}}};
    task_.strengths = strengths;
    if (of_pair) SplitStrengths(task_, of_parts_.Reserve(4 * kYukawaParts * from.size));
    of_sources ? grids_.Upward(from, of_pair ? of_parts_.data() : strengths, task_.part_count, of_pair)
               : grids_.Clear(1);
    Grids powers = grids_.View();
    powers.values = powers_.Zeros(powers.channels * powers.Stride());
    if (of_sources) {
      grids_.Import(essential);
      MapGrids(grids_.View(), map_.data(), powers.values);
      return PowersToMoments(task_, powers, series_degree);
    }
    Zero(task_.targets.coefficients, size_ * sizeof(double));
    AccumulateSeries(task_);
    SeriesToPowers(task_, powers);
    MapGrids(powers, map_.data(), grids_.View().values);
    grids_.Downward();
  }

  void AddToLeaves(const Pass&, double* sums) override {
    task_.sums = sums;
    of_sources ? EvaluateSeries(task_) : grids_.AddTo(to, false, sums);
  }

  int ExpansionSize(int) const override { return CountTerms(series_degree); }

 private:
  void AddTargetPieces() {
    for (int leaf : targets.leaves) {
      std::vector<int> list = lists[leaf][kParticleCluster];
      for (int& source : list) source = grids_.NumberOf(source);
      series_.AddList(list);
      for (SeriesNode node = series_.NodeOf(targets.clusters[leaf]); node.count > 0; node.count -= kLongestPiece) {
        series_.targets.emplace_back(node).count = std::min(node.count, kLongestPiece);
        node.begin += series_.targets.back().count;
      }
    }
  }

  void AddSourceClusters() {
    for (const Cluster& cluster : sources.clusters) series_.sources.push_back(series_.NodeOf(cluster));
  }

  DeviceGrids grids_;
  DeviceSeries series_;
  std::size_t size_ = 0;
  SeriesTask task_;
  // Between a grid's points and the powers of its box.
  Array<double> map_, powers_, of_parts_;
};

}  // namespace

std::unique_ptr<DeviceFarField<double>> MakeTaylorField(const Sides<double>& sides, const Kernel& kernel) {
  return std::make_unique<TaylorField>(sides, kernel);
}

}  // namespace pafnuty::cuda
