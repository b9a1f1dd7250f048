#pragma once

#include "summation/essential_tree.h"
#include "summation/lagrange.h"

namespace pafnuty {

// Values on the Chebyshev grids of a tree's larger clusters, and the passes between them and the particles. Both are
// exact for the polynomials of the basis.
class ClusterGrids {
 public:
  // A cluster has a grid if it is kept, holds more than `threshold` points and its level is at least `top_level`.
  ClusterGrids(const Device& device, const Tree& tree, int nodes, int threshold, int top_level = 0);

  bool Has(int cluster) const { return numbers_[cluster] >= 0; }
  double* At(int cluster, int channel = 0) { return &values_[(numbers_[cluster] * channels_ + channel) * stride_]; }
  const double* At(int cluster, int channel = 0) const { return const_cast<ClusterGrids*>(this)->At(cluster, channel); }
  // The clusters with a grid.
  const std::vector<int>& Owners() const { return owners_; }

  // Sets every grid to zero.
  void Clear(int channels, const Workers& workers);
  // Sets every grid to the proxy strengths of its cluster's own points. `strengths` has a row of `stride` for each
  // member.
  template <class Real>
  void Upward(const Real* strengths, int stride, int channels, bool dipoles, const Workers& workers);
  // Adds those of the other ranks' points.
  void Import(const EssentialTree& essential);
  // Adds each grid's interpolant to the grids below it.
  void Downward(const Workers& workers);
  // Adds the interpolant of the nearest grid at or above a leaf to some of its points.
  void AddTo(int leaf, bool gradient, Batch& batch);
  // Frees the values.
  void Release() { values_ = Scratch<double>(); }

  const LagrangeBasis basis;
  const LagrangeKernels kernels;

 private:
  GridValues ValuesOf(int cluster) { return {At(cluster), channels_, stride_}; }
  void Resize(int channels);
  // From a child's grid to its parent's, or the transpose.
  void Transfer(int child, bool upward);

  const Tree& tree_;
  std::size_t stride_;
  int channels_ = 0;
  std::vector<std::ptrdiff_t> numbers_;
  std::vector<int> owners_;
  Scratch<double> values_;
};

}  // namespace pafnuty
