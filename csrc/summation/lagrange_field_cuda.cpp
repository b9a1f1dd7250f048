#include "summation/cluster_grids_cuda.h"
#include "summation/far_field_cuda.h"

namespace pafnuty::cuda {
namespace {

template <class Real>
class LagrangeField : public DeviceFarField<Real> {
  using DeviceFarField<Real>::to, DeviceFarField<Real>::from, DeviceFarField<Real>::lists;

 public:
  LagrangeField(const Sides<Real>& sides, const OpeningAngleRule& rule, int nodes)
      : DeviceFarField<Real>(sides),
        source_grids_(this->sources, nodes, rule.source_threshold),
        target_grids_(rule.targets, nodes, rule.target_threshold),
        source_proxies_(source_grids_.Proxies<Real>(LagrangeBasis(nodes))),
        target_proxies_(target_grids_.Proxies<Real>(LagrangeBasis(nodes))) {
    particle_cluster_ = PairList(to.groups, source_proxies_.groups, lists, kParticleCluster);
    cluster_particle_ = PairList(target_proxies_.groups, from.groups, lists, kClusterParticle);
    cluster_cluster_ = PairList(target_proxies_.groups, source_proxies_.groups, lists, kClusterCluster);
  }

  void Begin(const Pass& pass, const Real* strengths) override {
    source_grids_.Upward(from, strengths, pass.Inputs(), false);
    source_grids_.Import(this->essential);
    proxy_strengths_ = InPrecision<Real>(source_grids_.View().values, pass.Inputs() * source_proxies_.size, narrow_);
    target_grids_.Clear(pass.Outputs());
    double* sums = target_grids_.View().values;
    cluster_particle_.Run(KernelOf(pass), target_proxies_, from, strengths, sums, pass.workers.Within(0.5, 0.6));
    cluster_cluster_.Run(KernelOf(pass), target_proxies_, source_proxies_, proxy_strengths_, sums,
                         pass.workers.Within(0.6, 0.8));
    target_grids_.Downward();
  }

  void AddToLeaves(const Pass& pass, double* sums) override {
    particle_cluster_.Run(KernelOf(pass), to, source_proxies_, proxy_strengths_, sums, pass.workers.Within(0.8, 1));
    target_grids_.AddTo(to, false, sums);
  }

  int ExpansionSize(int) const override { return source_grids_.View().basis.GridSize(); }

 private:
  DeviceGrids source_grids_, target_grids_;
  PointSet<Real> source_proxies_, target_proxies_;
  PairList particle_cluster_, cluster_particle_, cluster_cluster_;
  Array<float> narrow_;
  const Real* proxy_strengths_ = nullptr;
};

}  // namespace

template <class Real>
std::unique_ptr<DeviceFarField<Real>> MakeLagrangeField(const Sides<Real>& sides) {
  return std::make_unique<LagrangeField<Real>>(sides, LagrangeRule(sides.plan), sides.plan.settings.degree + 1);
}

template std::unique_ptr<DeviceFarField<float>> MakeLagrangeField(const Sides<float>&);
template std::unique_ptr<DeviceFarField<double>> MakeLagrangeField(const Sides<double>&);

}  // namespace pafnuty::cuda
