#include "solvation/boundary.h"

#include <optional>

#include "linalg/block.h"
#include "summation/plan.h"

namespace pafnuty {
namespace {

class BoundaryOperator : public Object {
 public:
  BoundaryOperator(std::shared_ptr<Plan> plan, std::shared_ptr<const InterfaceKernel> kernel,
                   std::shared_ptr<Block> nodes)
      : plan_(std::move(plan)),
        kernel_(std::move(kernel)),
        node_block_(std::move(nodes)),
        count_(plan_->targets->Size()) {
    Require(plan_->targets == plan_->sources, "the plan's targets must be its sources");
    nodes_ = reinterpret_cast<const BoundaryNode*>(node_block_->Doubles(count_, sizeof(BoundaryNode) / sizeof(double)));
    strengths_.resize(4 * count_);
    sums_.resize(4 * count_);
  }

  double* Unknowns(pf_handle block) const { return From<Block>(block)->Doubles(2 * count_, 1); }

  void Apply(const double* x, double* y) {
    const int threads = plan_->device->threads;
#pragma omp parallel for num_threads(threads)
    for (std::size_t i = 0; i < count_; ++i) {
      const BoundaryNode& node = nodes_[i];
      strengths_[4 * i] = node.weight[1] * x[2 * i + 1];
      for (int axis = 0; axis < 3; ++axis) strengths_[4 * i + 1 + axis] = node.weight[0] * x[2 * i] * node.normal[axis];
    }
    plan_->Apply(kernel_, 1, strengths_.data(), sums_.data(), Workers(*plan_->device));
#pragma omp parallel for num_threads(threads)
    for (std::size_t i = 0; i < count_; ++i) {
      const BoundaryNode& node = nodes_[i];
      double flux = 0;
      for (int axis = 0; axis < 3; ++axis) flux += node.normal[axis] * sums_[4 * i + 1 + axis];
      y[2 * i] = node.diagonal[0] * x[2 * i] - sums_[4 * i];
      y[2 * i + 1] = node.diagonal[1] * x[2 * i + 1] - flux;
    }
  }

  void Precondition(const double* x, double* y) {
    if (!blocks_) blocks_.emplace(plan_->device, plan_->targets, *kernel_, nodes_);
    blocks_->Apply(x, y);
  }

 private:
  std::shared_ptr<Plan> plan_;
  std::shared_ptr<const InterfaceKernel> kernel_;
  std::shared_ptr<Block> node_block_;
  std::size_t count_;
  const BoundaryNode* nodes_;
  Scratch<double> strengths_, sums_;
  std::optional<LeafBlocks> blocks_;
};

}  // namespace
}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_boundary_create(pf_handle plan, pf_handle kernel, pf_handle nodes, pf_handle* boundary) {
  return Guarded([&] {
    Return(std::make_shared<BoundaryOperator>(From<Plan>(plan), From<InterfaceKernel>(kernel), From<Block>(nodes)),
           boundary);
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
