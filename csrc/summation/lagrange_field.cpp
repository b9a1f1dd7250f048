// Barycentric Lagrange interpolation of any kernel: on the sources' side, the targets', or both. A cluster's proxies
// are its whole Chebyshev grid.

#include "summation/cluster_grids.h"
#include "summation/far_field.h"

namespace pafnuty {
namespace {

template <class Real>
void PlaceProxies(const LagrangeBasis& basis, const Box& box, SourcePoint<Real>* points) {
  for (int i = 0; i < basis.size; ++i) {
    for (int j = 0; j < basis.size; ++j) {
      for (int k = 0; k < basis.size; ++k) {
        const int nodes[3] = {i, j, k};
        for (int axis = 0; axis < 3; ++axis) points->local[axis] = box.half_width[axis] * basis.nodes[nodes[axis]];
        points++->core = 0;
      }
    }
  }
}

template <class Real>
class LagrangeField : public FarField<Real> {
 public:
  LagrangeField(const Plan& plan, const OpeningAngleRule& rule, int nodes, const Workers& workers)
      : FarField<Real>(plan),
        source_grids_(*plan.device, this->sources, nodes, rule.source_threshold),
        target_grids_(*plan.device, *plan.targets, nodes, rule.target_threshold),
        size_(source_grids_.basis.GridSize()),
        groups_(plan.sources->clusters.size()),
        points_(source_grids_.Owners().size() * size_) {
    workers.For(source_grids_.Owners().size(), [&](std::size_t k) {
      PlaceProxies(source_grids_.basis, this->sources.clusters[source_grids_.Owners()[k]].box, &points_[k * size_]);
    });
  }

  void Begin(const Pass& pass, const Particles<Real>& particles) override {
    SetProxyStrengths(pass, particles);
    const int channels = pass.vectors * pass.kernel->outputs;
    const auto loop = pass.kernel->loops.For<Real>(pass.width);
    target_grids_.Clear(channels, pass.workers);
    pass.workers.Within(0, 0.5).ForWithProgress(target_grids_.Owners().size(), [&](std::size_t k) {
      const int t = target_grids_.Owners()[k];
      const auto& lists = this->lists[t];
      const Box& box = this->targets.clusters[t].box;
      std::vector<SourcePoint<Real>> points(size_);
      PlaceProxies(target_grids_.basis, box, points.data());
      ForEachProxyTile<Real>(box.centre, points, pass.Outputs(), [&](Tile<Real>& tile) {
        pass.workers.ThrowIfCancelled();
        loop(pass.kernel->parameters, particles.groups.data(), lists[kClusterParticle], tile);
        loop(pass.kernel->parameters, groups_.data(), lists[kClusterCluster], tile);
        for (int c = 0; c < channels; ++c)
          std::copy_n(tile.values[c], tile.count, target_grids_.At(t, c) + tile.index[0]);
      });
    });
    target_grids_.Downward(pass.workers);
  }

  void AddToLeaf(const Pass& pass, int leaf, Tile<Real>& tile) override {
    pass.kernel->loops.For<Real>(pass.width)(pass.kernel->parameters, groups_.data(),
                                             this->lists[leaf][kParticleCluster], tile);
    target_grids_.AddTo(leaf, false, tile);
  }

  int ExpansionSize(int) const override { return size_; }

 private:
  void SetProxyStrengths(const Pass& pass, const Particles<Real>& particles) {
    const int stride = pass.Inputs(), channels = pass.vectors * pass.kernel->inputs;
    source_grids_.Upward(particles.strengths.data(), stride, channels, false, pass.workers);
    source_grids_.Import(this->essential);
    strengths_.resize(points_.size() * stride);
    pass.workers.For(source_grids_.Owners().size(), [&](std::size_t k) {
      const int s = source_grids_.Owners()[k];
      Real* strengths = &strengths_[k * size_ * stride];
      for (int c = 0; c < stride; ++c) {
        for (std::size_t i = 0; i < size_; ++i)
          strengths[i * stride + c] = c < channels ? source_grids_.At(s, c)[i] : 0;
      }
      groups_[s] = {this->sources.clusters[s].box.centre, 0, {&points_[k * size_], size_}, strengths};
    });
  }

  ClusterGrids source_grids_, target_grids_;
  std::size_t size_;
  // The sources' proxies.
  std::vector<SourceGroup<Real>> groups_;
  Scratch<SourcePoint<Real>> points_;
  Scratch<Real> strengths_;
};

}  // namespace

template <class Real>
std::unique_ptr<FarField<Real>> MakeLagrangeField(const Plan& plan, const Workers& workers) {
  return std::make_unique<LagrangeField<Real>>(plan, LagrangeRule(plan), plan.settings.degree + 1, workers);
}

template std::unique_ptr<FarField<float>> MakeLagrangeField(const Plan&, const Workers&);
template std::unique_ptr<FarField<double>> MakeLagrangeField(const Plan&, const Workers&);

}  // namespace pafnuty
