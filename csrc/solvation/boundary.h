// The discrete boundary integral operator. For the unknowns (u, v) of each node and the kernels of
// interface_math-inl.h, with a and b a node's two weights:
//
//   y_i,u = diagonal_i,u u_i - sum_j (K1 b_j v_j + K2 a_j u_j)
//   y_i,v = diagonal_i,v v_i - sum_j (K3 b_j v_j + K4 a_j u_j)
#pragma once

#include "summation/kernel.h"

namespace pafnuty {

struct BoundaryNode {
  double normal[3];
  double weight[2];
  double diagonal[2];
};

struct InterfaceKernel : Kernel {};

// The inverse of the operator's entries within each leaf of a tree, in single precision.
class LeafBlocks {
 public:
  // The largest leaf. Only coinciding points can make one that is much larger than was asked for.
  static constexpr int kMaxPoints = 512;

  LeafBlocks(std::shared_ptr<const Device> device, std::shared_ptr<const Tree> tree, const InterfaceKernel& kernel,
             const BoundaryNode* nodes);
  void Apply(const double* x, double* y) const;

  // A leaf of m points has 2m columns. Each has m rows for u and then m for v, padded to whole SIMD vectors.
  struct Leaf {
    const Tree::Member* members;
    int size;
    std::size_t offset;
    std::size_t Stride() const { return Padded<float>(2 * size); }
  };

 private:
  std::shared_ptr<const Device> device_;
  std::shared_ptr<const Tree> tree_;
  std::vector<Leaf> leaves_;
  Buffer<float> inverses_;
};

}  // namespace pafnuty
