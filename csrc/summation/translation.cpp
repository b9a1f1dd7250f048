#include "summation/translation.h"

#include <map>

#include "linalg/row_product.h"

namespace pafnuty {

template <class Real>
void Translation::Run(std::span<const int> clusters, std::span<const SourcePoint<Real>> points,
                      const std::function<const Real*(int, int)>& strength, int step, const Workers& workers) const {
  const std::size_t rank = points.size(), width = Padded<Real>(rank);
  const double side = 2 * targets.clusters[clusters[0]].box.half_width[0];
  Buffer<Real> sums(clusters.size() * vectors * width);

  // Offsets beyond three cubes come only from levels above that have no proxies.
  std::vector<std::vector<RowPair<Real>>> usual(7 * 7 * 7);
  std::map<Point, std::vector<RowPair<Real>>> distant;
  for (std::size_t k = 0; k < clusters.size(); ++k) {
    const Point& centre = targets.clusters[clusters[k]].box.centre;
    for (int s : lists[clusters[k]][kClusterCluster]) {
      Point shift;
      int number = 0;
      for (int axis = 0; axis < 3; ++axis) {
        shift[axis] = centre[axis] - sources.clusters[s].box.centre[axis];
        const double cubes = shift[axis] * (1 / side);
        number = number >= 0 && std::abs(cubes) < 3.5 ? 7 * number + static_cast<int>(cubes + 3.5) : -1;
      }
      auto& rows = number >= 0 ? usual[number] : distant[shift];
      if (rows.empty() && number >= 0) rows.reserve(clusters.size() * vectors);
      for (int v = 0; v < vectors; ++v) rows.push_back({strength(s, v), &sums[(k * vectors + v) * width]});
    }
  }

  Scratch<Real> coordinates(3 * width), matrix(rank * width);
  for (std::size_t at = 0; at < 3 * width; ++at)
    coordinates[at] = points[std::min(at % width, rank - 1)].local[at / width];
  const auto multiply = [&](const Point& shift, const std::vector<RowPair<Real>>& rows) {
    if (rows.empty()) return;
    workers.ThrowIfCancelled();
    kernel.fill.For<Real>()(kernel.parameters, coordinates.data(), width, shift, points, matrix.data());
    MultiplyRows<Real>(workers.device, rows, step, matrix.data(), rank, width);
  };
  for (int number = 0; number < std::ssize(usual); ++number) {
    multiply({side * (number / 49 - 3), side * (number / 7 % 7 - 3), side * (number % 7 - 3)}, usual[number]);
  }
  for (const auto& [shift, rows] : distant) multiply(shift, rows);

  for (std::size_t row = 0; row < clusters.size() * vectors; ++row) {
    double* out =
        &potentials.values[potentials.starts[clusters[row / vectors]] + row % vectors * ProxyValues::Width(rank)];
    for (std::size_t i = 0; i < rank; ++i) out[i] += sums[row * width + i];
  }
}

template void Translation::Run(std::span<const int>, std::span<const SourcePoint<float>>,
                               const std::function<const float*(int, int)>&, int, const Workers&) const;
template void Translation::Run(std::span<const int>, std::span<const SourcePoint<double>>,
                               const std::function<const double*(int, int)>&, int, const Workers&) const;

}  // namespace pafnuty
