#include "summation/skeleton.h"

#include <bit>

#include "linalg/pivoted_qr.h"
#include "summation/lagrange.h"

namespace pafnuty {
namespace {

constexpr int kMaxRank = 1100;

// Evenly spread points of the positive octant, most of them near the closest that a partner can be: 3 half widths.
std::vector<Point> FarSamples(const FarView& view, int count) {
  // Multiples of these powers of the root of x^4 = x + 1 fill the unit cube evenly.
  constexpr double kSteps[3] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  std::vector<Point> samples(count);
  for (int k = 0; k < count; ++k) {
    Point u;
    for (int axis = 0; axis < 3; ++axis) u[axis] = std::fmod(0.5 + k * kSteps[axis], 1);
    const double depth =
        u[0] < 0.875 ? 3 + 4 * std::pow(u[0] / 0.875, 3) : 7 * std::pow(std::max(1.0, view.reach / 7), 8 * u[0] - 7);
    for (int axis = 0; axis < 3; ++axis)
      samples[k][(k + axis) % 3] = view.half_width * depth * (axis == 0 ? 1 : std::pow(u[axis], 1.5));
  }
  return samples;
}

// A radial kernel commutes with the reflections of the three axes. So its matrix falls into eight blocks, one for each
// parity, between the positive octants alone. Bit a of a parity or an octant stands for axis a.
double Sign(int parity, int octant) { return std::popcount(static_cast<unsigned>(parity & octant)) % 2 ? -1 : 1; }

struct GridPoint {
  int number;
  Point unit;
  // The root of its share of the cube's volume.
  double weight;
};

// Octant by octant, each in the same order.
std::vector<GridPoint> GridByOctant(const LagrangeBasis& basis) {
  const int n = basis.size, half = n / 2;
  double total = 0;
  for (int k = 0; k < n; ++k) total += std::sqrt(1 - basis.nodes[k] * basis.nodes[k]);
  std::vector<GridPoint> points;
  for (int at = 0; at < n * n * n; ++at) {
    GridPoint point{0, {}, 1};
    for (int axis = 0, rest = at; axis < 3; ++axis, rest /= half) {
      const int node = at / (half * half * half) >> axis & 1 ? n - 1 - rest % half : rest % half;
      point.number = point.number * n + node;
      point.unit[axis] = basis.nodes[node];
      point.weight *= std::sqrt(std::sqrt(1 - basis.nodes[node] * basis.nodes[node]) / total);
    }
    points.push_back(point);
  }
  return points;
}

// A matrix of few rows with the same linear relations among its columns as the sampled one, in units of `error`.
// Its columns are `stride` long. It is empty if the rank is too high.
Buffer<double> ReduceRows(const FarView& view, const std::vector<GridPoint>& grid, double error, std::size_t& stride,
                          const Workers& workers) {
  const std::size_t columns = grid.size() / 8, rows = Padded<double>(6 * std::min<std::size_t>(columns, 160) + 64);
  const std::vector<Point> samples = FarSamples(view, rows);
  Buffer<double> values[8];
  workers.For(8, [&](std::size_t octant) {
    std::vector<Point> sources;
    for (const auto& [number, u, weight] : std::span(grid).subspan(octant * columns, columns)) {
      sources.push_back({view.half_width * u[0], view.half_width * u[1], view.half_width * u[2]});
    }
    values[octant] = KernelMatrix(view.kernel, samples, sources);
  });
  PivotedQr blocks[8];
  Device alone = workers.device;
  alone.threads = 1;
  workers.For(8, [&](std::size_t parity) {
    Buffer<double> block(columns * rows);
    for (std::size_t j = 0; j < grid.size(); ++j) {
      const double factor = Sign(parity, j / columns) * grid[j].weight / (error * std::sqrt(8.0 * rows));
      double* column = &block[j % columns * rows];
      const double* sampled = &values[j / columns][j % columns * rows];
      for (std::size_t i = 0; i < rows; ++i) column[i] += factor * sampled[i];
    }
    // The eight together may use a third of the error.
    blocks[parity] = FactorPivoted(block, rows, 1.0 / 72, kMaxRank / 5, Workers(alone));
  });
  std::size_t rank = 0;
  for (const PivotedQr& block : blocks) {
    if (!block.complete) return {};
    rank += block.pivots.size();
  }
  stride = Padded<double>(rank + 1);
  Buffer<double> reduced(grid.size() * stride);
  workers.For(8, [&](std::size_t octant) {
    for (std::size_t j = 0; j < columns; ++j) {
      double* entry = &reduced[(octant * columns + j) * stride];
      for (int parity = 0; parity < 8; ++parity) {
        const double factor = Sign(parity, octant) / std::sqrt(8.0);
        for (std::size_t at = j; at < blocks[parity].r.size(); at += Padded<double>(columns)) {
          *entry++ = factor * blocks[parity].r[at];
        }
      }
    }
  });
  return reduced;
}

constexpr int kProbes = 128;

}  // namespace

std::array<double, 2> FarView::Magnitude() const {
  std::vector<Point> inside = {{}, {half_width, half_width, half_width}, {half_width, 0, 0}, {-half_width, 0, 0}};
  const Buffer<double> values = KernelMatrix(kernel, FarSamples(*this, kProbes), inside);
  double largest = 0, squares = 0;
  for (double value : values) largest = std::isnan(value) ? kInfinity : std::max(largest, std::abs(value));
  for (double value : values) squares += largest > 0 ? std::pow(value / largest, 2) : 0;
  return {largest * std::sqrt(squares / values.size()), largest};
}

int FarView::NodesFor(double error) const {
  constexpr int kTests = 16;
  const std::vector<Point> samples = FarSamples(*this, kProbes);
  for (int n = 2; n <= kMaxNodes; n += 2) {
    const LagrangeBasis basis(n);
    double squares = 0;
    // Along a line near the centre and one near an edge. The samples are alike for all three axes.
    for (double aside : {-0.3 * half_width, 0.7 * half_width}) {
      std::vector<Point> line;
      for (int k = 0; k < n + kTests; ++k) {
        line.push_back({half_width * (k < n ? basis.nodes[k] : (2 * (k - n) + 1.0) / kTests - 1), aside, aside});
      }
      Buffer<double> values = KernelMatrix(kernel, samples, line);
      for (int test = n; test < n + kTests; ++test) {
        double* misses = &values[test * kProbes];
        for (int k = 0; k < n; ++k) {
          const double weight = basis.At(k, line[test][0] / half_width);
          for (int i = 0; i < kProbes; ++i) misses[i] -= weight * values[k * kProbes + i];
        }
        for (int i = 0; i < kProbes; ++i) squares += (misses[i] / error) * (misses[i] / error);
      }
    }
    // The samples crowd the nearest places, where the error is well above its mean over real pairs.
    if (squares <= 2 * 2 * kTests * kProbes) return n;
  }
  return 0;
}

std::shared_ptr<const Skeleton> FindSkeleton(const FarView& view, int nodes, double error, const Workers& workers) {
  const std::vector<GridPoint> grid = GridByOctant(LagrangeBasis(nodes));
  std::size_t stride = 0;
  Buffer<double> reduced = ReduceRows(view, grid, error, stride, workers);
  if (reduced.empty()) return nullptr;
  PivotedQr factors = FactorPivoted(reduced, stride, 1, kMaxRank, workers);
  if (!factors.complete) return nullptr;
  SolveForInterpolation(factors, workers);

  const std::size_t rank = factors.pivots.size(), size = grid.size(), width = Padded<double>(rank);
  auto skeleton = std::make_shared<Skeleton>();
  for (int pivot : factors.pivots) skeleton->points.push_back(grid[pivot].unit);
  skeleton->compress.resize(size * width);
  skeleton->expand.resize(rank * size);
  workers.For(8, [&](std::size_t octant) {
    for (std::size_t k = 0; k < rank; ++k) {
      for (std::size_t j = octant * size / 8; j < (octant + 1) * size / 8; ++j) {
        const double entry = factors.r[k * size + j] * grid[factors.pivots[k]].weight / grid[j].weight;
        skeleton->compress[grid[j].number * width + k] = skeleton->expand[k * size + grid[j].number] = entry;
      }
    }
  });
  return skeleton;
}

}  // namespace pafnuty
