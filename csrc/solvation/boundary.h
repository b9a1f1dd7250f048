// The discrete boundary integral operator. For the unknowns (u, v) of each node and the kernels of
// interface_math-inl.h, with a and b a node's two weights:
//
//   y_i,u = diagonal_i,u u_i - sum_j (K1 b_j v_j + K2 a_j u_j)
//   y_i,v = diagonal_i,v v_i - sum_j (K3 b_j v_j + K4 a_j u_j)
#pragma once

#include "summation/taylor.h"

namespace pafnuty {

struct BoundaryNode {
  double normal[3];
  double weight[2];
  double diagonal[2];
};

struct InterfaceKernel : YukawaPair {};

// Two triangles that are too close for the points of the plan. Entries are [equation][unknown], with their weights.
struct ClosePair {
  int source;
  // The kernels' integrals, and what the plan's points lack of them.
  float entries[2][2];
  double lack[2][2];
};

// For each target. It is empty for collocation.
using ClosePairs = std::vector<std::vector<ClosePair>>;

// See pf_boundary_create_galerkin.
struct GalerkinMesh {
  const Tree &centroids, &points;
  const BoundaryNode* nodes;
  const std::array<Point, 3>* corners;
  std::array<std::span<const std::array<double, 5>>, 4> rules;
  double closeness;
};

ClosePairs IntegrateClosePairs(const GalerkinMesh& mesh, const InterfaceKernel& kernel, const Workers& workers);

// The inverse of the operator's entries within each leaf of a tree, in single precision. Between triangles that are
// not close, it takes the entries at their centroids.
class LeafBlocks {
 public:
  // The largest leaf. Only coinciding points can make one that is much larger than was asked for.
  static constexpr int kMaxPoints = 512;

  LeafBlocks(std::shared_ptr<const Device> device, std::shared_ptr<const Tree> tree, const InterfaceKernel& kernel,
             const BoundaryNode* nodes, const ClosePairs& close);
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
