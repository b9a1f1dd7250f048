#include "core/dispatch.h"
#include "linalg/row_product.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linalg/row_product_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"

// A block of sums fills three quarters of the registers: 32 on AVX-512 and arm64, and otherwise 16.
constexpr int kRows = 6;
constexpr int kMaxVectors = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64 ? 4 : 2;

template <class Real, int kVectors>
void MultiplyPanel(std::span<const RowPair<Real>> rows, int step, const Real* panel, int depth, int width, int column) {
  using L = Lanes<Real>;
  for (std::size_t first = 0; first < rows.size(); first += kRows) {
    const Real* in[kRows];
    typename L::V sums[kRows][kVectors], entries[kVectors];
    for (int r = 0; r < kRows; ++r) {
      in[r] = rows[std::min(first + r, rows.size() - 1)].in;
      for (auto& sum : sums[r]) sum = L::Splat(0);
    }
    const Real* line = panel;
    for (std::ptrdiff_t at = 0, end = depth * step; at < end; at += step, line += width) {
      for (int v = 0; v < kVectors; ++v) entries[v] = L::Load(line + v * L::kCount);
      for (int r = 0; r < kRows; ++r) {
        for (int v = 0; v < kVectors; ++v) sums[r][v] = L::Fma(L::Splat(in[r][at]), entries[v], sums[r][v]);
      }
    }
#pragma GCC unroll 6
    for (int r = 0; r < kRows; ++r) {
      if (first + r >= rows.size()) break;
      Real* out = rows[first + r].out + column;
      for (int v = 0; v < kVectors; ++v) L::Store(L::Load(out + v * L::kCount) + sums[r][v], out + v * L::kCount);
    }
  }
}

template <class Real>
void Multiply(std::span<const RowPair<Real>> rows, int step, const Real* matrix, int depth, int width) {
  constexpr int kLanes = Lanes<Real>::kCount;
  constexpr decltype(&MultiplyPanel<Real, 1>) kPanels[] = {MultiplyPanel<Real, 1>, MultiplyPanel<Real, 2>,
                                                           MultiplyPanel<Real, kMaxVectors - 1>,
                                                           MultiplyPanel<Real, kMaxVectors>};
  // Panels of nearly equal width, since a narrow one is slow.
  for (int column = 0, panels = (width / kLanes + kMaxVectors - 1) / kMaxVectors; panels > 0; --panels) {
    const int vectors = (width - column) / kLanes / panels;
    kPanels[vectors - 1](rows, step, matrix + column, depth, width, column);
    column += vectors * kLanes;
  }
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

template <class Real>
void MultiplyRows(const Device& device, std::span<const RowPair<Real>> rows, int step, const Real* matrix, int depth,
                  int width) {
  PF_DISPATCH(device, Multiply<Real>)(rows, step, matrix, depth, width);
}

template void MultiplyRows(const Device&, std::span<const RowPair<float>>, int, const float*, int, int);
template void MultiplyRows(const Device&, std::span<const RowPair<double>>, int, const double*, int, int);

}  // namespace pafnuty
#endif
