#include <algorithm>
#include <cmath>

#include "core/dispatch.h"
#include "solvation/boundary.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvation/leaf_blocks_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"
#include "solvation/interface_math-inl.h"
#include "summation/interact-inl.h"

using L = Lanes<float>;
using V = L::V;
using Leaf = LeafBlocks::Leaf;
constexpr int kMaxPoints = kMaxLeafPoints;

void Assemble(const Leaf& leaf, const KernelParameters& parameters, const BoundaryNode* nodes, float* matrix) {
  using Math = InterfaceMath<L, true>;
  const Math math(parameters);
  const int m = leaf.size;
  alignas(kAlignment) float position[3][kMaxPoints] = {}, normal[3][kMaxPoints] = {}, core[kMaxPoints] = {};
  for (int i = 0; i < m; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      position[axis][i] = leaf.members[i].position[axis] - leaf.members[0].position[axis];
      normal[axis][i] = nodes[leaf.members[i].index].normal[axis];
    }
    core[i] = leaf.members[i].core;
  }
  for (int column = 0; column < 2 * m; ++column) {
    const int j = column % m, unknown = column / m;
    const BoundaryNode& node = nodes[leaf.members[j].index];
    const double uv[2] = {unknown == 0 ? -1.0 : 0, unknown == 1 ? -1.0 : 0};
    V source[4];
    for (int c = 0; c < 4; ++c) source[c] = L::Splat(node.Strength(c, uv, 1));
    alignas(kAlignment) float rows[2][kMaxPoints];
    for (int i = 0; i < m; i += L::kCount) {
      V d[3], fields[4] = {L::Splat(0), L::Splat(0), L::Splat(0), L::Splat(0)}, flux = L::Splat(0);
      for (int axis = 0; axis < 3; ++axis) d[axis] = L::Load(position[axis] + i) - L::Splat(position[axis][j]);
      math.Add(d, L::Max(Squared<L>(d), L::Load(core + i) * L::Splat(core[j])), source, fields);
      for (int axis = 0; axis < 3; ++axis) flux = L::Fma(L::Load(normal[axis] + i), fields[1 + axis], flux);
      L::Store(fields[0], rows[0] + i);
      L::Store(flux, rows[1] + i);
    }
    float* entries = matrix + column * leaf.Stride();
    std::copy_n(rows[1], m, std::copy_n(rows[0], m, entries));
    entries[column] += node.diagonal[unknown];
  }
}

void ReplaceCloseEntries(const Leaf& leaf, const BoundaryNode* nodes, const ClosePairs& close, float* matrix) {
  const int m = leaf.size;
  for (int i = 0; i < m; ++i) {
    const int target = leaf.members[i].index;
    for (const ClosePair& pair : close[target]) {
      const int j = std::ranges::find(leaf.members, leaf.members + m, pair.source, &Tree::Member::index) - leaf.members;
      for (int entry = 0; entry < 4 && j < m; ++entry) {
        const int equation = entry / 2, unknown = entry % 2, row = equation * m + i, column = unknown * m + j;
        matrix[column * leaf.Stride() + row] =
            (row == column ? nodes[target].diagonal[unknown] : 0) - pair.entries[equation][unknown];
      }
    }
  }
}

// Gauss-Jordan elimination in place, by columns, with partial pivoting. Returns false if the matrix is singular.
bool Invert(float* matrix, int n, std::size_t stride) {
  int swapped_with[2 * kMaxPoints];
  for (int k = 0; k < n; ++k) {
    int best = k;
    for (int j = k + 1; j < n; ++j) {
      if (std::abs(matrix[j * stride + k]) > std::abs(matrix[best * stride + k])) best = j;
    }
    float* pivot = matrix + k * stride;
    if (best != k) std::swap_ranges(pivot, pivot + n, matrix + best * stride);
    swapped_with[k] = best;
    if (!std::isnormal(pivot[k])) return false;
    const float inverse = 1 / pivot[k];
    pivot[k] = 1;
    for (int i = 0; i < n; i += L::kCount) L::Store(L::Load(pivot + i) * L::Splat(inverse), pivot + i);
    for (int j = 0; j < n; ++j) {
      if (j == k) continue;
      float* column = matrix + j * stride;
      const float factor = column[k];
      for (int i = 0; i < n; i += L::kCount) {
        L::Store(L::Fnma(L::Splat(factor), L::Load(pivot + i), L::Load(column + i)), column + i);
      }
      column[k] = -factor * inverse;
    }
  }
  for (int k = n - 1; k >= 0; --k) {
    if (swapped_with[k] == k) continue;
    for (int j = 0; j < n; ++j) std::swap(matrix[j * stride + k], matrix[j * stride + swapped_with[k]]);
  }
  return true;
}

void FactorLeaf(const Leaf& leaf, const KernelParameters& parameters, const BoundaryNode* nodes,
                const ClosePairs& close, float* matrix) {
  Assemble(leaf, parameters, nodes, matrix);
  if (!close.empty()) ReplaceCloseEntries(leaf, nodes, close, matrix);
  if (Invert(matrix, 2 * leaf.size, leaf.Stride())) return;
  // A singular block is left out of the preconditioner.
  std::fill_n(matrix, 2 * leaf.size * leaf.Stride(), 0.0f);
  for (int k = 0; k < 2 * leaf.size; ++k) matrix[k * leaf.Stride() + k] = 1;
}

// Sums in double precision, so that the preconditioner is one fixed linear map to GMRES.
void ApplyLeaf(const Leaf& leaf, const float* matrix, const double* x, double* y) {
  const int m = leaf.size;
  const std::size_t stride = leaf.Stride();
  alignas(kAlignment) double sums[2 * kMaxPoints];
  std::fill_n(sums, stride, 0.0);
  for (int j = 0; j < m; ++j) {
    const double* uv = x + std::size_t{2} * leaf.members[j].index;
    const float *of_u = matrix + j * stride, *of_v = matrix + (m + j) * stride;
    for (std::size_t i = 0; i < stride; ++i) sums[i] += of_u[i] * uv[0] + of_v[i] * uv[1];
  }
  for (int i = 0; i < m; ++i) {
    y[std::size_t{2} * leaf.members[i].index] = sums[i];
    y[std::size_t{2} * leaf.members[i].index + 1] = sums[m + i];
  }
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

std::vector<LeafBlocks::Leaf> LeafBlocks::LeavesOf(const Tree& tree) {
  std::vector<Leaf> leaves;
  for (const Cluster& cluster : tree.clusters) {
    if (!cluster.IsLeaf()) continue;
    Require(cluster.count <= kMaxLeafPoints, "a leaf has more than 512 points");
    if (cluster.own == 0) continue;
    leaves.push_back({&tree.members[cluster.begin], cluster.count, leaves.empty() ? 0 : leaves.back().End()});
  }
  return leaves;
}

LeafBlocks::LeafBlocks(std::shared_ptr<const Device> device, std::shared_ptr<const Tree> tree,
                       const InterfaceKernel& kernel, const BoundaryNode* nodes, const ClosePairs& close)
    : device_(std::move(device)), tree_(std::move(tree)), leaves_(LeavesOf(*tree_)) {
  inverses_.resize(leaves_.empty() ? 0 : leaves_.back().End());
  const auto factor = PF_DISPATCH(*device_, FactorLeaf);
#pragma omp parallel for schedule(dynamic, 4) num_threads(device_->threads)
  for (const Leaf& leaf : leaves_) factor(leaf, kernel.parameters, nodes, close, &inverses_[leaf.offset]);
}

void LeafBlocks::Apply(const double* x, double* y) const {
  const auto apply = PF_DISPATCH(*device_, ApplyLeaf);
#pragma omp parallel for schedule(dynamic, 16) num_threads(device_->threads)
  for (const Leaf& leaf : leaves_) apply(leaf, &inverses_[leaf.offset], x, y);
}

}  // namespace pafnuty
#endif
