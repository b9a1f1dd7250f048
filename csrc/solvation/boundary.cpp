#include "solvation/boundary.h"

#include <numeric>
#include <optional>

#include "linalg/block.h"
#include "summation/plan.h"

namespace pafnuty {
namespace {

class BoundaryOperator : public Object {
 public:
  // The plan has the same number of points for each node of `tree`.
  BoundaryOperator(std::shared_ptr<Plan> plan, std::shared_ptr<const InterfaceKernel> kernel,
                   std::shared_ptr<Block> nodes, std::shared_ptr<const Tree> tree)
      : plan_(std::move(plan)),
        kernel_(std::move(kernel)),
        node_block_(std::move(nodes)),
        tree_(std::move(tree)),
        count_(tree_->Size()) {
    Require(plan_->targets == plan_->sources, "the plan's targets must be its sources");
    const std::size_t points = plan_->targets->Size();
    Require(!tree_->grid && (points == count_ || points == 3 * count_), "a node must have one point or three");
    per_node_ = points == count_ ? 1 : 3;
    nodes_ = reinterpret_cast<const BoundaryNode*>(node_block_->Doubles(count_, sizeof(BoundaryNode) / sizeof(double)));
    strengths_.resize(4 * points);
    sums_.resize(4 * points);
  }

  void IntegrateTriangles(Block& corners, Block& rules, const int32_t sizes[4], double closeness) {
    Require(sizes != nullptr && *std::min_element(sizes, sizes + 4) > 0, "a rule is missing");
    Require(closeness >= 1 && closeness <= 10, "the closeness must be from 1 to 10");
    const auto* triangles = reinterpret_cast<const std::array<Point, 3>*>(corners.Doubles(count_, 9));
    const auto* row = reinterpret_cast<const std::array<double, 5>*>(
        rules.Doubles(std::accumulate(sizes, sizes + 4, std::size_t{0}), 5));
    GalerkinMesh mesh{*tree_, *plan_->targets, nodes_, triangles, {}, closeness};
    for (int shared = 0; shared < 4; row += sizes[shared++]) mesh.rules[shared] = {row, row + sizes[shared]};
    close_ = IntegrateClosePairs(mesh, *kernel_, Workers(*plan_->device));
  }

  double* Unknowns(pf_handle block) const { return From<Block>(block)->Doubles(2 * count_, 1); }

  void Apply(const double* x, double* y) {
    per_node_ == 1 ? ApplyPoints<1>(x, y) : ApplyPoints<3>(x, y);
    if (close_.empty()) return;
#pragma omp parallel for num_threads(plan_->device->threads)
    for (std::size_t i = 0; i < count_; ++i) {
      for (const ClosePair& pair : close_[i]) {
        const double* uv = x + std::size_t{2} * pair.source;
        for (int row = 0; row < 2; ++row) y[2 * i + row] -= pair.lack[row][0] * uv[0] + pair.lack[row][1] * uv[1];
      }
    }
  }

  void Precondition(const double* x, double* y) {
    if (!blocks_) blocks_.emplace(plan_->device, tree_, *kernel_, nodes_, close_);
    blocks_->Apply(x, y);
  }

  // K2 and K3 vanish within a flat triangle, so its own integrals add nothing to the diagonal.
  void DivideByDiagonal(const double* x, double* y) const {
#pragma omp parallel for num_threads(plan_->device->threads)
    for (std::size_t k = 0; k < 2 * count_; ++k) y[k] = x[k] / nodes_[k / 2].diagonal[k % 2];
  }

 private:
  template <int kPoints>
  void ApplyPoints(const double* x, double* y) {
    const int threads = plan_->device->threads;
#pragma omp parallel for num_threads(threads)
    for (std::size_t point = 0; point < kPoints * count_; ++point) {
      const std::size_t i = point / kPoints;
      const BoundaryNode& node = nodes_[i];
      const double dipole = node.weight[0] * x[2 * i] / kPoints;
      strengths_[4 * point] = node.weight[1] * x[2 * i + 1] / kPoints;
      for (int axis = 0; axis < 3; ++axis) strengths_[4 * point + 1 + axis] = dipole * node.normal[axis];
    }
    plan_->Apply(kernel_, 1, strengths_.data(), sums_.data(), Workers(*plan_->device));
#pragma omp parallel for num_threads(threads)
    for (std::size_t i = 0; i < count_; ++i) {
      const BoundaryNode& node = nodes_[i];
      double potential = 0, flux = 0;
      for (std::size_t point = kPoints * i; point < kPoints * (i + 1); ++point) {
        potential += sums_[4 * point];
        for (int axis = 0; axis < 3; ++axis) flux += node.normal[axis] * sums_[4 * point + 1 + axis];
      }
      y[2 * i] = node.diagonal[0] * x[2 * i] - potential / kPoints;
      y[2 * i + 1] = node.diagonal[1] * x[2 * i + 1] - flux / kPoints;
    }
  }

  std::shared_ptr<Plan> plan_;
  std::shared_ptr<const InterfaceKernel> kernel_;
  std::shared_ptr<Block> node_block_;
  std::shared_ptr<const Tree> tree_;
  std::size_t count_;
  int per_node_;
  const BoundaryNode* nodes_;
  ClosePairs close_;
  Scratch<double> strengths_, sums_;
  std::optional<LeafBlocks> blocks_;
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_boundary_create(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle* boundary) {
  return Guarded([&] {
    const auto sum = From<Plan>(plan);
    Return(std::make_shared<BoundaryOperator>(sum, From<InterfaceKernel>(kernel), From<Block>(nodes), sum->targets),
           boundary);
  });
}

pf_status pf_boundary_create_galerkin(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle centroids,
                                      pf_handle corners, pf_handle rules, const int32_t sizes[4], double closeness,
                                      pf_handle* boundary) {
  return Guarded([&] {
    const auto created = std::make_shared<BoundaryOperator>(From<Plan>(plan), From<InterfaceKernel>(kernel),
                                                            From<Block>(nodes), From<Tree>(centroids));
    created->IntegrateTriangles(*From<Block>(corners), *From<Block>(rules), sizes, closeness);
    Return(created, boundary);
  });
}

pf_status pf_boundary_apply(pf_handle boundary, pf_handle x, pf_handle y) {
  return Guarded([&] {
    const auto matrix = From<BoundaryOperator>(boundary);
    matrix->Apply(matrix->Unknowns(x), matrix->Unknowns(y));
  });
}

pf_status pf_boundary_precondition(pf_handle boundary, pf_handle x, pf_handle y) {
  return Guarded([&] {
    const auto matrix = From<BoundaryOperator>(boundary);
    matrix->Precondition(matrix->Unknowns(x), matrix->Unknowns(y));
  });
}

pf_status pf_boundary_jacobi(pf_handle boundary, pf_handle x, pf_handle y) {
  return Guarded([&] {
    const auto matrix = From<BoundaryOperator>(boundary);
    matrix->DivideByDiagonal(matrix->Unknowns(x), matrix->Unknowns(y));
  });
}
