// Seen from beyond its neighbours, the n^3 Chebyshev proxies of a cube have a far lower rank. A skeleton is the few of
// them that can stand for all, with the map onto them: an interpolative decomposition of sampled kernel values.
#pragma once

#include "summation/radial.h"

namespace pafnuty {

// A kernel between the inside of a cube and the space beyond its neighbours, out to `reach` half widths.
struct FarView {
  const RadialKernel& kernel;
  double half_width, reach;

  // Of the kernel, as a root mean square and at most.
  std::array<double, 2> Magnitude() const;
  // The fewest nodes, an even number, that interpolate it to this root-mean-square error; or 0 if none will.
  int NodesFor(double error) const;
};

struct Skeleton {
  // In half widths from the cube's centre.
  std::vector<Point> points;
  // The matrix that maps a grid's strengths to the points': a row of Padded<double>(rank) for each grid point.
  Buffer<double> compress;
  // Its transpose, which maps the points' potentials to the grid's.
  Buffer<double> expand;
};

// Null if the rank would be too high to be of use.
std::shared_ptr<const Skeleton> FindSkeleton(const FarView& view, int nodes, double error, const Workers& workers);

}  // namespace pafnuty
