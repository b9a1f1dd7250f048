#pragma once

#include "summation/essential_tree.h"
#include "summation/grid_kernels.h"
#include "summation/pairs_cuda.h"

namespace pafnuty::cuda {

// The twin of ClusterGrids. Grids are numbered in the order of their owners.
class DeviceGrids {
 public:
  DeviceGrids(const Tree& tree, int nodes, int threshold, int top_level = 0);

  const std::vector<int>& Owners() const { return owners_; }
  // -1 for a cluster without a grid.
  int NumberOf(int cluster) const { return numbers_[cluster]; }
  const Grids& View() const { return view_; }

  // Sets every grid to zero.
  void Clear(int channels);
  template <class Real>
  void Upward(const PointSet<Real>& particles, const Real* strengths, int channels, bool dipoles) {
    Clear(channels);
    Spread<Real>({view_, pieces_.data(), piece_count_, particles.exact.data(), strengths, particles.size, dipoles});
    TransferLevels(true);
  }
  void Import(const EssentialTree& essential);
  void Downward() { TransferLevels(false); }
  template <class Real>
  void AddTo(const PointSet<Real>& particles, bool gradient, double* sums) const {
    Interpolate({view_, pieces_.data(), piece_count_, particles.exact.data(), sums, particles.size, gradient});
  }

  // A proxy at each point of a basis, in each owner's box.
  template <class Real>
  PointSet<Real> Proxies(const LagrangeBasis& basis) const;

 private:
  void TransferLevels(bool upward);

  const Tree& tree_;
  std::vector<int> owners_, numbers_;
  Grids view_;
  Array<Box> boxes_;
  Array<double> values_;
  Array<GridPiece> pieces_;
  std::size_t piece_count_;
  Array<GridLink> links_;
  // By the child's level.
  std::vector<std::size_t> link_starts_;
};

}  // namespace pafnuty::cuda
