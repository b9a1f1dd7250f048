#include <numeric>

#include "core/dispatch.h"
#include "linalg/pivoted_qr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/pivoted_qr_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"

using L = Lanes<double>;
using V = L::V;

// Applies I - v v^T to columns `begin` up to `end`, whose rows above k are zero, as are those of v. Row k then moves to
// `r`, and `norms` gets the squares of what is left.
void Reflect(const double* v, int k, double* matrix, std::size_t stride, std::size_t begin, std::size_t end, double* r,
             double* norms) {
  const std::size_t top = k / L::kCount * L::kCount;
  const auto below = hn::Iota(L::Tag(), top) > L::Splat(k);
  for (std::size_t j = begin; j < end; ++j) {
    if (norms[j] == 0) continue;
    double* column = matrix + j * stride;
    V dot = L::Splat(0);
    for (std::size_t i = top; i < stride; i += L::kCount) dot = L::Fma(L::Load(v + i), L::Load(column + i), dot);
    dot = hn::SumOfLanes(L::Tag(), dot);
    r[j] = column[k] - hn::GetLane(dot) * v[k];
    const V first = hn::IfThenElseZero(below, L::Fnma(dot, L::Load(v + top), L::Load(column + top)));
    L::Store(first, column + top);
    V norm = first * first;
    for (std::size_t i = top + L::kCount; i < stride; i += L::kCount) {
      const V entry = L::Fnma(dot, L::Load(v + i), L::Load(column + i));
      L::Store(entry, column + i);
      norm = L::Fma(entry, entry, norm);
    }
    norms[j] = L::Sum(norm);
  }
}

constexpr int kStrip = Padded<double>(1);

// Back substitution in one strip of columns. `triangle` is R's square part.
void SolveStrip(const double* triangle, int rank, double* r, std::size_t stride) {
  Scratch<double> strip(rank * kStrip);
  for (int k = rank - 1; k >= 0; --k) {
    const double* row = triangle + k * rank;
    for (int lane = 0; lane < kStrip; lane += L::kCount) {
      V even = L::Load(r + k * stride + lane), odd = L::Splat(0);
      for (int l = k + 1; l < rank; l += 2) {
        even = L::Fnma(L::Splat(row[l]), L::Load(&strip[l * kStrip + lane]), even);
        if (l + 1 < rank) odd = L::Fnma(L::Splat(row[l + 1]), L::Load(&strip[(l + 1) * kStrip + lane]), odd);
      }
      const V solved = (even + odd) / L::Splat(row[k]);
      L::Store(solved, &strip[k * kStrip + lane]);
      L::Store(solved, r + k * stride + lane);
    }
  }
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

PivotedQr FactorPivoted(Buffer<double>& matrix, std::size_t stride, double residual, int max_rank,
                        const Workers& workers) {
  // The entries that make a task worth its start.
  constexpr std::size_t kTaskEntries = 1 << 15;
  const std::size_t columns = matrix.size() / stride, width = Padded<double>(columns);
  const auto reflect = PF_DISPATCH(workers.device, Reflect);
  std::vector<double> norms(columns);
  for (std::size_t j = 0; j < columns; ++j) {
    norms[j] = std::inner_product(&matrix[j * stride], &matrix[j * stride] + stride, &matrix[j * stride], 0.0);
  }
  PivotedQr factors;
  factors.r.reserve(std::min<std::size_t>({stride, columns, 1u * max_rank}) * width);
  for (int k = 0;; ++k) {
    const double left = std::reduce(norms.begin(), norms.end());
    factors.complete = left <= residual;
    if (factors.complete || k == max_rank || !std::isfinite(left)) return factors;
    const int pivot = std::ranges::max_element(norms) - norms.begin();
    Buffer<double> v(&matrix[pivot * stride], &matrix[pivot * stride] + stride);
    const double length = std::copysign(std::sqrt(norms[pivot]), v[k]);
    v[k] += length;
    const double scale = 1 / std::sqrt(length * v[k]);
    for (double& entry : v) entry *= scale;
    factors.pivots.push_back(pivot);
    factors.r.resize((k + 1) * width);
    double* row = &factors.r[k * width];
    row[pivot] = -length;
    norms[pivot] = 0;
    const std::size_t tasks = std::min<std::size_t>(workers.device.threads, columns * (stride - k) / kTaskEntries + 1);
    workers.For(tasks, [&](std::size_t task) {
      reflect(v.data(), k, matrix.data(), stride, columns * task / tasks, columns * (task + 1) / tasks, row,
              norms.data());
    });
  }
}

void SolveForInterpolation(PivotedQr& factors, const Workers& workers) {
  const std::size_t rank = factors.pivots.size(), stride = rank > 0 ? factors.r.size() / rank : 0;
  std::vector<double> triangle(rank * rank);
  for (std::size_t at = 0; at < rank * rank; ++at)
    triangle[at] = factors.r[at / rank * stride + factors.pivots[at % rank]];
  const auto solve = PF_DISPATCH(workers.device, SolveStrip);
  const std::size_t strip = Padded<double>(1);
  workers.For(stride / strip, [&](std::size_t k) { solve(triangle.data(), rank, &factors.r[k * strip], stride); });
}

}  // namespace pafnuty
#endif
