// What all tree methods share: the particles, the near field, and the walk over the targets' leaves.

#include "summation/far_field.h"

namespace pafnuty {
namespace {

template <class Real>
class TreePlan : public Plan {
  bool HasWidePasses(const Kernel&) const override { return settings.method < PF_HERMITE; }

  void Forget() override { far_.reset(), placed_ = false; }

  void Run(const Pass& pass) override {
    if (!far_) {
      far_ = MakeFarField(pass);
      far_->Report(*this);
    }
    Gather(pass);
    const bool only_pass = pass.strength_stride == std::size_t(pass.vectors * pass.kernel->inputs);
    if (only_pass) interactions->essential.ReleaseRows();
    far_->Begin(pass, particles_);
    const auto near = pass.kernel->loops.For<Real>(pass.width);
    pass.workers.Within(0.5, 1).ForWithProgress(targets->leaves.size(), [&](std::size_t task) {
      const int leaf = targets->leaves[task];
      const Cluster& cluster = targets->clusters[leaf];
      ForEachTile<Real>(*targets, cluster, cluster.Bounds(), pass.Outputs(), [&](Tile<Real>& tile) {
        pass.workers.ThrowIfCancelled();
        near(pass.kernel->parameters, particles_.groups.data(), far_->lists[leaf][kParticleParticle], tile);
        far_->AddToLeaf(pass, leaf, tile);
        pass.WriteFields(tile);
      });
    });
    far_->End();
  }

  std::unique_ptr<FarField<Real>> MakeFarField(const Pass& pass) const {
    if (settings.method == PF_MULTIPOLE) return MakeMultipoleField<Real>(*this);
    if constexpr (sizeof(Real) == 8) {
      if (settings.method == PF_HERMITE) return MakeHermiteField(*this);
      if (settings.method >= PF_CARTESIAN) return MakeCartesianField(*this);
      if (settings.method > PF_HERMITE) return MakeTaylorField(*this, *pass.kernel);
    }
    return MakeLagrangeField<Real>(*this, pass.workers);
  }

  void Gather(const Pass& pass) {
    const Tree& tree = far_->sources;
    const std::size_t count = tree.Size(), inputs = pass.Inputs();
    particles_.groups.resize(tree.clusters.size());
    particles_.points.resize(count);
    particles_.strengths.clear();
    particles_.strengths.resize(count * inputs);
    pass.workers.For(tree.leaves.size(), [&](std::size_t task) {
      const Cluster& leaf = tree.clusters[tree.leaves[task]];
      const Box frame = leaf.Bounds();
      const Tree::Member* members = tree.MembersFrom(leaf.begin);
      const std::span points(&particles_.points[leaf.begin], leaf.count);
      Real* strengths = &particles_.strengths[leaf.begin * inputs];
      for (int j = 0; j < leaf.count; ++j) pass.ReadStrengths(members[j].index, strengths + j * inputs);
      for (int j = 0; j < leaf.count && !placed_; ++j) {
        for (int axis = 0; axis < 3; ++axis) points[j].local[axis] = members[j].position[axis] - frame.centre[axis];
        points[j].core = members[j].core;
      }
      particles_.groups[tree.leaves[task]] = {frame.centre, frame.Radius(), points, strengths, members};
    });
    placed_ = true;
  }

  Particles<Real> particles_;
  bool placed_ = false;
  std::unique_ptr<FarField<Real>> far_;
};

}  // namespace

template <class Real>
std::shared_ptr<Plan> MakeTreePlan() {
  return std::make_shared<TreePlan<Real>>();
}

template std::shared_ptr<Plan> MakeTreePlan<float>();
template std::shared_ptr<Plan> MakeTreePlan<double>();

}  // namespace pafnuty
