// Functions R(r) C(x/r) around a centre, on a line of points. C is a real spherical harmonic times sqrt(4 pi/(2l + 1)),
// so that of l = 0 is 1, and those of l = 1 are y/r, z/r and x/r.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "core/device.h"

namespace pafnuty {

using Vector3 = std::array<double, 3>;

struct RadialTables {
  static constexpr int kHighest = 4;

  // The l of each R.
  std::vector<int> ls;
  int highest = 0, pieces = 0;
  // The functions, with 2l + 1 for each R.
  std::size_t count = 0;
  double reach = 0;
  // Whether the tables hold r R.
  bool times_radius = false;
  // [R][piece][power]: cubics in sqrt(r/reach) pieces, from the piece's start. One more piece is zero.
  std::vector<double> cubics;
};

// The points start + offsets[k] along, from the centre. They lie within the reach.
struct Line {
  Vector3 start, along;
  const double* offsets;
  std::size_t count;
};

// It holds the work space of one thread.
struct SphereFunctions {
  // For lines of up to `longest` points.
  static std::unique_ptr<SphereFunctions> For(const Device& device, const RadialTables& tables, std::size_t longest);
  virtual ~SphereFunctions() = default;

  // Sets values[function stride + point].
  virtual void Evaluate(const Line& line, double* values, std::size_t stride) = 0;
  // Sums the functions, each times factors[function stride + point]. That sum and its gradient are four parts.
  virtual void Combine(const Line& line, const double* factors, std::size_t stride) = 0;
  // Adds the parts of `count` points from `first` on to moments[part][corner], each times the corner's trilinear shape
  // at (x, y, z[point]).
  virtual void AddMoments(std::size_t first, std::size_t count, double x, double y, const double* z,
                          double* moments) = 0;
};

}  // namespace pafnuty
