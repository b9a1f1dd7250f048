// The particle-cluster treecode with Hermite interpolation. With n nodes along an axis its basis has degree 2n - 1, so
// a Lagrange grid of 2n nodes holds all that the weights need to know of the sources.

#include "summation/cluster_grids.h"
#include "summation/far_field.h"

namespace pafnuty {
namespace {

// A node costs about as much as this many particles.
constexpr int kNodeCost = 4;

class HermiteField : public FarField<double> {
 public:
  HermiteField(const Plan& plan, const PlanSettings& settings, const Workers& workers)
      : FarField(plan),
        basis_(settings.degree + 1),
        size_(basis_.GridSize()),
        grids_(device, sources, 2 * basis_.size, kNodeCost * size_),
        groups_(sources.clusters.size()),
        points_(grids_.Owners().size() * size_),
        weights_(8 * points_.size()) {
    degree = settings.degree;
    lists = Traverse(targets, sources, workers,
                     OpeningAngleRule{targets, sources, settings.theta, OpeningAngleRule::kNever, kNodeCost * size_});
    // The value at node k goes with (1 - 2 L_k'(t_k) (t - t_k)) L_k^2, and the slope with (t - t_k) L_k^2.
    for (int k = 0; k < basis_.size; ++k) {
      double slope = 0;
      for (int l = 0; l < basis_.size; ++l) slope += l == k ? 0 : 1 / (basis_.nodes[k] - basis_.nodes[l]);
      for (int m = 0; m < grids_.basis.size; ++m) {
        const double t = grids_.basis.nodes[m], square = std::pow(basis_.At(k, t), 2), offset = t - basis_.nodes[k];
        for (auto& map : to_weights_) {
          map[2 * k][m] = (1 - 2 * slope * offset) * square;
          map[2 * k + 1][m] = offset * square;
        }
      }
    }
  }

  void Begin(const Pass& pass, const Particles<double>& particles) override {
    const RadialKernel& kernel = AsRadial(*pass.kernel);
    Require(!kernel.dipoles && !kernel.gradient, "this method gives only the potential of charges");
    loop_ = kernel.from_hermite;
    grids_.Upward(particles.strengths.data(), 1, 1, false, pass.workers);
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
      const int nodes[3] = {point / (n * n), point / n % n, point % n};
      points[point] = {{x, y, z}, 0};
      for (int derivatives = 0; derivatives < 8; ++derivatives) {
        int at = 0;
        double scale = 1;
        for (int axis = 0; axis < 3; ++axis) {
          at = 2 * n * at + 2 * nodes[axis] + (derivatives >> axis & 1);
          scale *= derivatives >> axis & 1 ? box.half_width[axis] : 1;
        }
        *weights++ = scale * all[at];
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

std::unique_ptr<FarField<double>> MakeHermiteField(const Plan& plan, const PlanSettings& settings,
                                                   const Workers& workers) {
  return std::make_unique<HermiteField>(plan, settings, workers);
}

}  // namespace pafnuty
