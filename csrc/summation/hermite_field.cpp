#include "summation/cluster_grids.h"
#include "summation/far_field.h"
#include "summation/hermite.h"

namespace pafnuty {
namespace {

class HermiteField : public FarField<double> {
 public:
  explicit HermiteField(const Plan& plan)
      : FarField(plan),
        basis_(degree + 1),
        size_(basis_.GridSize()),
        grids_(device, sources, 2 * basis_.size, HermiteThreshold(basis_)),
        groups_(sources.clusters.size()),
        points_(grids_.Owners().size() * size_),
        weights_(8 * points_.size()) {
    const std::vector<double> map = HermiteMap(basis_);
    for (int at = 0, n = 2 * basis_.size; at < n * n; ++at) {
      for (auto& along : to_weights_) along[at / n][at % n] = map[at];
    }
  }

  void Begin(const Pass& pass, const Particles<double>& particles) override {
    loop_ = AsPotentialOfCharges(*pass.kernel).from_hermite;
    grids_.Upward(particles.strengths.data(), 1, 1, false, pass.workers);
    grids_.Import(essential);
    pass.workers.For(grids_.Owners().size(), [&](std::size_t k) { SetWeights(k); });
  }

  void AddToLeaf(const Pass& pass, int leaf, Tile<double>& tile) override {
    loop_(pass.kernel->parameters, groups_.data(), lists[leaf][kParticleCluster], tile);
  }

  int ExpansionSize(int) const override { return size_; }

 private:
  void SetWeights(std::size_t owner) {
    const int s = grids_.Owners()[owner], n = basis_.size;
    const Box& box = sources.clusters[s].box;
    std::vector<double> all(8 * size_);
    grids_.kernels.map(2 * n, to_weights_, grids_.At(s), all.data());
    SourcePoint<double>* points = &points_[owner * size_];
    double* weights = &weights_[8 * owner * size_];
    groups_[s] = {box.centre, 0, {points, points + size_}, weights};
    for (int point = 0; point < size_; ++point) {
      const auto [x, y, z] = basis_.Offset(point, box);
      points[point] = {{x, y, z}, 0};
      for (int derivatives = 0; derivatives < 8; ++derivatives) {
        *weights++ = HermiteWeight(n, box, all.data(), point, derivatives);
      }
    }
  }

  LagrangeBasis basis_;
  int size_;
  ClusterGrids grids_;
  AxisMaps to_weights_{};
  std::vector<SourceGroup<double>> groups_;
  Scratch<SourcePoint<double>> points_;
  Scratch<double> weights_;
  PairLoop<double> loop_ = nullptr;
};

}  // namespace

// The value at node k goes with (1 - 2 L_k'(t_k) (t - t_k)) L_k^2, and the slope with (t - t_k) L_k^2.
std::vector<double> HermiteMap(const LagrangeBasis& basis) {
  const LagrangeBasis fine(2 * basis.size);
  std::vector<double> map(fine.size * fine.size);
  for (int k = 0; k < basis.size; ++k) {
    double slope = 0;
    for (int l = 0; l < basis.size; ++l) slope += l == k ? 0 : 1 / (basis.nodes[k] - basis.nodes[l]);
    for (int m = 0; m < fine.size; ++m) {
      const double t = fine.nodes[m], square = std::pow(basis.At(k, t), 2), offset = t - basis.nodes[k];
      map[2 * k * fine.size + m] = (1 - 2 * slope * offset) * square;
      map[(2 * k + 1) * fine.size + m] = offset * square;
    }
  }
  return map;
}

std::unique_ptr<FarField<double>> MakeHermiteField(const Plan& plan) { return std::make_unique<HermiteField>(plan); }

}  // namespace pafnuty
