#include "solvation/boundary.h"
#include "solvation/boundary_kernels.h"
#include "summation/pairs_cuda.h"

namespace pafnuty::cuda {
namespace {

class DeviceBoundary : public Boundary {
 public:
  explicit DeviceBoundary(BoundaryParts parts) : Boundary(std::move(parts)) {
    std::vector<std::size_t> starts(!close.empty());
    std::vector<ClosePair> pairs;
    for (const auto& row : std::exchange(close, {})) {
      pairs.insert(pairs.end(), row.begin(), row.end());
      starts.push_back(pairs.size());
    }
    view_ = {nodes, count, points, starts_.Assign(starts), close_.Assign(pairs)};
    strengths_.Reserve(4 * points * count);
    sums_.Reserve(4 * points * count);
  }

  void Apply(const double* x, double* y) override {
    SetLayers(view_, x, strengths_.data());
    const double* sums = Sum(strengths_.data(), sums_.data());
    CollectEquations(view_, WithNeighbours(x), sums, y);
  }

  void Precondition(const double* x, double* y) override {
    if (!leaves_.leaves && count > 0) FactorLeaves();
    ApplyLeaves(leaves_, x, y);
  }

  void DivideByDiagonal(const double* x, double* y) const override { cuda::DivideByDiagonal(view_, x, y); }

 private:
  void FactorLeaves() {
    std::vector<LeafMatrix> leaves;
    std::size_t entries = 0;
    for (const auto& leaf : LeafBlocks::LeavesOf(*tree)) {
      leaves.push_back({int(leaf.members - tree->members.data()), leaf.size, int(leaf.Stride()), leaf.offset});
      entries = leaf.End();
    }
    // Another rank's node is in no leaf here.
    std::vector<int> places(neighbours ? neighbours->tree->Size() : count, -1);
    for (std::size_t at = 0; at < count; ++at) places[tree->members[at].index] = at;
    PointSet<float> members = ParticlesOf<float>(*tree, false, Workers(*plan->device));
    order_ = std::move(members.order);
    const Leaves made{layout_.Assign(leaves), leaves.size(), order_.data(), inverses_.Reserve(entries)};
    AssembleLeaves(made, kernel->twin, view_, members.points.data(), Array<int>(places).data());
    InvertLeaves(made);
    leaves_ = made;
  }

  Nodes view_;
  Leaves leaves_{};
  Array<std::size_t> starts_;
  Array<ClosePair> close_;
  Array<double> strengths_, sums_;
  Array<LeafMatrix> layout_;
  Array<int> order_;
  Array<float> inverses_;
};

}  // namespace

std::shared_ptr<Boundary> MakeBoundary(BoundaryParts parts) {
  return std::make_shared<DeviceBoundary>(std::move(parts));
}

}  // namespace pafnuty::cuda
