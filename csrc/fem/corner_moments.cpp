// The integrals of a field on the Gauss points of a box with the trilinear shapes of its cells' corners.

#include <vector>

#include "core/abi.h"

using namespace pafnuty;

pf_status pf_corner_moments(const int32_t grid[4], const double* points, const double* weights, const double* a,
                            const double* b, double length, double* moments) {
  return Guarded([&] {
    Require(grid && points && weights && a && moments, "an array is missing");
    Require(grid[0] > 0 && grid[1] > 0 && grid[2] > 0 && grid[3] > 0, "the grid is empty");
    const std::size_t order = grid[3], nx = grid[0] * order, ny = grid[1] * order, nz = grid[2] * order;
    Require(length == double(nx) * ny * nz, "a field does not have the grid's size");
    // For one row of cells in a plane: the sums across it, and those times the place across it.
    std::vector<double> sums(nz), highs(nz);
    for (std::size_t i = 0; i < nx; ++i) {
      for (std::size_t row = 0; row < ny; row += order) {
        sums.assign(nz, 0), highs.assign(nz, 0);
        for (std::size_t j = row; j < row + order; ++j) {
          const double weight = weights[i] * weights[nx + j], rising = weight * points[j - row];
          for (std::size_t k = 0, at = (i * ny + j) * nz; k < nz; ++k, ++at) {
            const double value = b ? a[at] * b[at] : a[at];
            sums[k] += weight * value, highs[k] += rising * value;
          }
        }
        double* corners = moments + 8 * (i / order * grid[1] + row / order) * grid[2];
        for (std::size_t first = 0; first < nz; first += order, corners += 8) {
          double face[4] = {};
          for (std::size_t k = first; k < first + order; ++k) {
            const double high = weights[nx + ny + k] * points[k - first], low = weights[nx + ny + k] - high;
            face[0] += low * (sums[k] - highs[k]), face[1] += high * (sums[k] - highs[k]);
            face[2] += low * highs[k], face[3] += high * highs[k];
          }
          const double x = points[i % order];
          for (int corner = 0; corner < 4; ++corner)
            corners[corner] += (1 - x) * face[corner], corners[4 + corner] += x * face[corner];
        }
      }
    }
  });
}
