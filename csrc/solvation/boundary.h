// The boundary integral operator of boundary_math.h, with its close pairs and its preconditioners.
#pragma once

#include "linalg/block.h"
#include "solvation/boundary_math.h"
#include "summation/essential_tree.h"
#include "summation/plan.h"
#include "summation/taylor.h"

namespace pafnuty {

struct InterfaceKernel : YukawaPair {};

// For each target. It is empty for collocation.
using ClosePairs = std::vector<std::vector<ClosePair>>;

// See pf_boundary_create_galerkin. The arrays are on the host, and have this rank's triangles.
struct GalerkinMesh {
  std::shared_ptr<const Tree> centroids;
  const BoundaryNode* nodes;
  const std::array<Point, 3>* corners;
  // The plan's, `per_node` for each triangle.
  const Point* points;
  int per_node;
  std::array<std::span<const std::array<double, 5>>, 4> rules;
  double closeness;
};

// The pairs' sources are rows of `neighbours`, which it sets.
ClosePairs IntegrateClosePairs(const GalerkinMesh& mesh, const InterfaceKernel& kernel, const Workers& workers,
                               std::optional<EssentialTree>& neighbours);

// The inverse of the operator's entries within each leaf of a tree, in single precision. Between triangles that are
// not close, it takes the entries at their centroids.
class LeafBlocks {
 public:
  LeafBlocks(std::shared_ptr<const Device> device, std::shared_ptr<const Tree> tree, const InterfaceKernel& kernel,
             const BoundaryNode* nodes, const ClosePairs& close);
  void Apply(const double* x, double* y) const;

  // A leaf of m points has 2m columns. Each has m rows for u and then m for v, padded to whole SIMD vectors.
  struct Leaf {
    const Tree::Member* members;
    int size;
    std::size_t offset;
    std::size_t Stride() const { return Padded<float>(2 * size); }
    std::size_t End() const { return offset + 2 * size * Stride(); }
  };
  static std::vector<Leaf> LeavesOf(const Tree& tree);

 private:
  std::shared_ptr<const Device> device_;
  std::shared_ptr<const Tree> tree_;
  std::vector<Leaf> leaves_;
  Buffer<float> inverses_;
};

struct BoundaryParts {
  std::shared_ptr<Plan> plan;
  std::shared_ptr<const InterfaceKernel> kernel;
  std::shared_ptr<Block> node_block;
  std::shared_ptr<const Tree> tree;
  // The block's `count` rows, for each of which the plan has so many `points`.
  const BoundaryNode* nodes;
  std::size_t count;
  int points;
  ClosePairs close{};
  std::optional<EssentialTree> neighbours{};
  // Between the nodes' points and the plan's rows, if the two are split by different trees.
  std::optional<Routes> to_plan{}, from_plan{};
};

// x and y are on the plan's device.
struct Boundary : Object, BoundaryParts {
  explicit Boundary(BoundaryParts parts) : BoundaryParts(std::move(parts)) {}

  virtual void Apply(const double* x, double* y) = 0;
  virtual void Precondition(const double* x, double* y) = 0;
  // K2 and K3 vanish within a flat triangle, so its own integrals add nothing to the diagonal.
  virtual void DivideByDiagonal(const double* x, double* y) const = 0;

 protected:
  // Between the nodes' points. The result is in `room`, or on several ranks perhaps elsewhere.
  const double* Sum(const double* strengths, double* room);
  // The unknowns that the close pairs read.
  const double* WithNeighbours(const double* x) {
    return neighbours ? neighbours->WithImports(plan->device->on_gpu, x, 2) : x;
  }

 private:
  StagedNumbers plan_strengths_, plan_sums_, node_sums_;
};

namespace cuda {
PF_TWIN std::shared_ptr<Boundary> MakeBoundary(BoundaryParts parts);
}

}  // namespace pafnuty
