#pragma once

#include "summation/kernel.h"

namespace pafnuty {

// Points of four coordinates, padded to whole SIMD vectors with points of no weight.
struct PairRule {
  explicit PairRule(std::size_t size) : weights(Padded<double>(size)) { coordinates.fill(weights); }

  Buffer<double> weights;
  std::array<Buffer<double>, 4> coordinates;
};

// At a rule's point c, the target less the source is offset + sum of c_k directions_k.
struct PairFrame {
  Point offset;
  std::array<Point, 4> directions;
  const double *target_normal, *source_normal;
};

// 4 pi times {{K2, K1}, {K4, K3}}.
using KernelMeans = std::array<std::array<double, 2>, 2>;
using PairAverage = KernelMeans (*)(const KernelParameters&, const PairRule&, const PairFrame&);

PairAverage PairAverageFor(const Device& device);

}  // namespace pafnuty
