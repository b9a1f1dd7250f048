// The twin of both plans. Its first application copies the points and lists to the GPU; later ones copy nothing.

#include "summation/far_field_cuda.h"

namespace pafnuty::cuda {
namespace {

// A direct sum with fewer tiles than this shares out its sources too.
constexpr std::size_t kWantedTiles = 4096, kLeastShare = 1024;

template <class Real>
class DevicePlan : public Plan {
  bool HasWidePasses(const Kernel& kernel) const override {
    return settings.method < PF_HERMITE && kernel.outputs == 1;
  }

  void Forget() override {
    far_.reset();
    if (sources->IsSplit()) from_.reset();
  }

  void Run(const Pass& pass) override {
    Require(pass.kernel->twin.for_double != nullptr, "the kernel was not made for the GPU");
    // A pass that was cancelled may still be at its near field.
    Await(Stream::kMain, Stream::kSide);
    settings.method == PF_DIRECT ? PrepareDirect(pass) : PrepareTrees(pass);
    const std::size_t count = from_->size;
    Real* strengths = strengths_.Reserve(pass.Inputs() * count);
    GatherStrengths(pass.strengths, pass.strength_stride, pass.vectors * pass.kernel->inputs, from_->order.data(),
                    count, pass.Inputs(), strengths);
    double* sums = sums_.Zeros(pass.Outputs() * to_->size);
    Await(Stream::kSide, Stream::kMain);
    near_.Run(KernelOf(pass), *to_, *from_, strengths, sums, pass.workers.Within(0, far_ ? 0.5 : 1), Stream::kSide);
    if (far_) far_->Begin(pass, strengths);
    Await(Stream::kMain, Stream::kSide);
    if (far_) far_->AddToLeaves(pass, sums);
    if (targets->Size() == 0) return;
    ScatterSums(sums, to_->size / targets->Size(), to_->order.data(), targets->Size(), pass.fields, pass.field_stride,
                pass.vectors * pass.kernel->outputs);
  }

  // Each share of the sources is a group, and adds to a copy of the sums of its own.
  void PrepareDirect(const Pass& pass) {
    if (to_) return;
    const auto to = std::make_shared<PointSet<Real>>(ParticlesOf<Real>(*targets, true, pass.workers));
    from_ = std::make_shared<PointSet<Real>>(ParticlesOf<Real>(*interactions->essential.tree, true, pass.workers));
    const std::size_t count = from_->size;
    const std::size_t shares =
        std::clamp<std::size_t>(kWantedTiles * kTileTargets / to->size, 1, count / kLeastShare + 1);
    InteractionLists lists(shares);
    for (std::size_t share = 0; share < shares; ++share) {
      const std::size_t begin = count * share / shares;
      from_->groups.push_back({{}, 0, begin, begin, int(count * (share + 1) / shares - begin)});
      to->groups.push_back({{}, 0, 0, share * to->size, targets->Size()});
      lists[share][kParticleParticle] = {int(share)};
    }
    to->size *= shares;
    from_->device_groups.Assign(from_->groups);
    near_ = PairList(to->groups, from_->groups, lists, kParticleParticle);
    to_ = to;
  }

  void PrepareTrees(const Pass& pass) {
    if (far_) return;
    const auto& essential = interactions->essential.tree;
    if (!from_) from_ = std::make_shared<PointSet<Real>>(ParticlesOf<Real>(*essential, false, pass.workers));
    if (!to_)
      to_ = targets == essential ? from_
                                 : std::make_shared<PointSet<Real>>(ParticlesOf<Real>(*targets, false, pass.workers));
    auto far = MakeFarField({*this, *to_, *from_}, pass);
    near_ = PairList(to_->groups, from_->groups, far->lists, kParticleParticle);
    far->Report(*this);
    far_ = std::move(far);
  }

  std::unique_ptr<DeviceFarField<Real>> MakeFarField(const Sides<Real>& sides, const Pass& pass) const {
    if (settings.method == PF_MULTIPOLE) return MakeMultipoleField(sides, pass.workers);
    if constexpr (sizeof(Real) == 8) {
      if (settings.method == PF_HERMITE) return MakeHermiteField(sides);
      if (settings.method >= PF_CARTESIAN) return MakeCartesianField(sides);
      if (settings.method > PF_HERMITE) return MakeTaylorField(sides, *pass.kernel);
    }
    return MakeLagrangeField(sides);
  }

  std::shared_ptr<PointSet<Real>> to_, from_;
  PairList near_;
  std::unique_ptr<DeviceFarField<Real>> far_;
  Array<Real> strengths_;
  Array<double> sums_;
};

}  // namespace

std::shared_ptr<Plan> MakePlan(bool single) {
  if (single) return std::make_shared<DevicePlan<float>>();
  return std::make_shared<DevicePlan<double>>();
}

}  // namespace pafnuty::cuda
