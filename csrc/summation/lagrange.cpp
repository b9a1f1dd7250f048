#include "summation/lagrange.h"

#include <numbers>

namespace pafnuty {

LagrangeBasis::LagrangeBasis(int count) : size(count) {
  Require(count >= 1 && count <= kMaxNodes, "the degree is out of range");
  // As a sine, the nodes are exactly symmetric.
  for (int k = 0; k < size; ++k) nodes[k] = std::sin(std::numbers::pi * (size - 1 - 2 * k) / (2 * size));
  for (int k = 0; k < size; ++k) {
    weights[k] = 1;
    weights[k] = 1 / At(k, nodes[k]);
  }
}

double LagrangeBasis::At(int k, double t) const {
  double value = weights[k];
  for (int l = 0; l < size; ++l) value *= l == k ? 1 : t - nodes[l];
  return value;
}

}  // namespace pafnuty
