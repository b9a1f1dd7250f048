#include "summation/cluster_grids_cuda.h"
#include "summation/far_field_cuda.h"
#include "summation/hermite.h"

namespace pafnuty::cuda {
namespace {

class HermiteField : public DeviceFarField<double> {
 public:
  explicit HermiteField(const Sides<double>& sides)
      : DeviceFarField(sides),
        basis_(degree + 1),
        grids_(sources, 2 * basis_.size, HermiteThreshold(basis_)),
        nodes_(grids_.Proxies<double>(basis_)),
        map_(HermiteMap(basis_)) {
    particle_cluster_ = PairList(to.groups, nodes_.groups, lists, kParticleCluster);
  }

  void Begin(const Pass& pass, const double* strengths) override {
    AsPotentialOfCharges(*pass.kernel);
    grids_.Upward(from, strengths, 1, false);
    grids_.Import(essential);
    Grids mapped = grids_.View();
    mapped.values = mapped_.Zeros(mapped.Stride());
    MapGrids(grids_.View(), map_.data(), mapped.values);
    GatherHermiteWeights(mapped, weights_.Reserve(8 * nodes_.size));
  }

  void AddToLeaves(const Pass& pass, double* sums) override {
    PairKernel kernel = KernelOf(pass);
    kernel.hermite = true;
    particle_cluster_.Run<double>(kernel, to, nodes_, weights_.data(), sums, pass.workers.Within(0.5, 1));
  }

  int ExpansionSize(int) const override { return basis_.GridSize(); }

 private:
  LagrangeBasis basis_;
  DeviceGrids grids_;
  PointSet<double> nodes_;
  Array<double> map_, mapped_, weights_;
  PairList particle_cluster_;
};

}  // namespace

std::unique_ptr<DeviceFarField<double>> MakeHermiteField(const Sides<double>& sides) {
  return std::make_unique<HermiteField>(sides);
}

}  // namespace pafnuty::cuda
