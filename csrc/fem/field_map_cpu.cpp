// Lines go through an axis's factors in panels that stay in the cache. Only the first axis's pass goes through memory:
// the other two are done for one plane at a time.

#include <map>

#include "core/dispatch.h"
#include "core/workers.h"
#include "fem/field_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fem/field_map_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"

using L = Lanes<double>;
// The lines of a panel, which is [row][line].
constexpr std::size_t kWidth = 2 * L::kCount;

template <int kRows>
void MultiplyGroup(const RowGroups::Group& group, const double* in, double* out) {
  L::V sums[kRows][2];
  PF_UNROLL(6)
  for (int r = 0; r < kRows; ++r) sums[r][0] = sums[r][1] = L::Splat(0);
  const double* entry = group.entries.data();
  for (const int32_t column : group.columns) {
    const L::V low = L::Load(in + column * kWidth), high = L::Load(in + column * kWidth + L::kCount);
    PF_UNROLL(6)
    for (int r = 0; r < kRows; ++r) {
      const L::V factor = L::Splat(*entry++);
      sums[r][0] = L::Fma(factor, low, sums[r][0]), sums[r][1] = L::Fma(factor, high, sums[r][1]);
    }
  }
  PF_UNROLL(6)
  for (int r = 0; r < kRows; ++r) {
    double* row = out + group.rows[r] * kWidth;
    L::Store(sums[r][0], row), L::Store(sums[r][1], row + L::kCount);
  }
}

// Between whole rows of a panel and the rows of a grid whose lines lie side by side.
HWY_INLINE void CopyRow(const double* from, double* to, std::size_t count) {
  if (count < kWidth) return void(std::copy_n(from, count, to));
  for (const int at : {0, L::kCount}) hn::StoreU(hn::LoadU(L::Tag(), from + at), L::Tag(), to + at);
}

// Maps `lines` lines of `length` entries. They lie side by side in rows `stride` apart, or with stride 0 one after
// another.
void MapLines(const std::vector<RowGroups>& factors, std::size_t length, std::size_t lines, std::size_t stride,
              const double* x, double* y) {
  constexpr decltype(&MultiplyGroup<1>) kKernels[] = {MultiplyGroup<1>, MultiplyGroup<2>, MultiplyGroup<3>,
                                                      MultiplyGroup<4>, MultiplyGroup<5>, MultiplyGroup<6>};
  const std::size_t mapped = factors.empty() ? length : factors.back().rows, size = std::max(length, mapped) * kWidth;
  // Rows that are far apart are copied for several panels at once.
  const std::size_t together = stride > lines ? (lines + kWidth - 1) / kWidth : 1;
  thread_local Buffer<double> room;
  room.resize(std::max(room.size(), 2 * together * size));
  double *const even = room.data(), *const odd = even + together * size, *const last = factors.size() % 2 ? odd : even;
  for (std::size_t first = 0; first < lines; first += together * kWidth) {
    const std::size_t count = std::min(together * kWidth, lines - first);
    for (std::size_t row = 0; row < length && stride > 0; ++row) {
      for (std::size_t line = 0, at = row * kWidth; line < count; line += kWidth, at += size)
        CopyRow(x + row * stride + first + line, even + at, count - line);
    }
    for (std::size_t line = 0; line < count && stride == 0; ++line) {
      const double* from = x + (first + line) * length;
      PF_UNROLL(4)
      for (std::size_t row = 0; row < length; ++row) even[row * kWidth + line] = from[row];
    }
    for (std::size_t panel = 0; panel * kWidth < count; ++panel) {
      double *in = even + panel * size, *out = odd + panel * size;
      for (const RowGroups& factor : factors) {
        for (const RowGroups::Group& group : factor.groups) kKernels[group.rows.size() - 1](group, in, out);
        std::swap(in, out);
      }
    }
    for (std::size_t row = 0; row < mapped && stride > 0; ++row) {
      for (std::size_t line = 0, at = row * kWidth; line < count; line += kWidth, at += size)
        CopyRow(last + at, y + row * stride + first + line, count - line);
    }
    for (std::size_t line = 0; line < count && stride == 0; ++line) {
      double* to = y + (first + line) * mapped;
      PF_UNROLL(4)
      for (std::size_t row = 0; row < mapped; ++row) to[row] = last[row * kWidth + line];
    }
  }
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

RowGroups::RowGroups(const double* matrix, std::size_t height, std::size_t width, bool transposed)
    : rows(transposed ? width : height), columns(transposed ? height : width) {
  const auto entry = [&](std::size_t i, std::size_t j) {
    return transposed ? matrix[j * width + i] : matrix[i * width + j];
  };
  std::map<std::vector<int32_t>, std::vector<int32_t>> alike;
  for (std::size_t row = 0; row < rows; ++row) {
    std::vector<int32_t> used;
    for (std::size_t column = 0; column < columns; ++column) {
      if (entry(row, column) != 0) used.push_back(column);
    }
    alike[std::move(used)].push_back(row);
  }
  for (const auto& [used, members] : alike) {
    // Groups of nearly equal size, since a small one is slow.
    const std::size_t count = (members.size() + kMostRows - 1) / kMostRows;
    for (std::size_t k = 0; k < count; ++k) {
      Group& group = groups.emplace_back();
      group.rows.assign(members.begin() + k * members.size() / count,
                        members.begin() + (k + 1) * members.size() / count);
      group.columns = used;
      for (const int32_t column : used) {
        for (const int32_t row : group.rows) group.entries.push_back(entry(row, column));
      }
    }
  }
}

FieldMap::FieldMap(const TensorMap& map) {
  for (int axis = 0; axis < 3 && map.sources.empty(); ++axis) {
    const double* entries = map.matrices[axis].Values().data();
    const std::size_t rows = map.outer[axis], columns = map.inner[axis];
    bool is_identity = rows == columns;
    for (std::size_t at = 0; at < rows * columns && is_identity; ++at)
      is_identity = entries[at] == (at % (columns + 1) == 0);
    if (is_identity) continue;
    up_[axis].emplace_back(entries, rows, columns, false);
    down_[axis].emplace_back(entries, rows, columns, true);
  }
}

void FieldMap::Factor(const TensorMap& map, int axis, const double* first, const double* second) {
  const std::size_t rows = map.outer[axis], columns = map.inner[axis];
  up_[axis] = {{first, rows, columns, false}, {second, rows, rows, false}};
  down_[axis] = {{second, rows, rows, true}, {first, rows, columns, true}};
}

void FieldMap::Apply(const TensorMap& map, bool transposed, const double* x, double* y, double* room) const {
  constexpr std::size_t kPiece = 64;
  const AxisFactors& factors = transposed ? down_ : up_;
  const auto &from = transposed ? map.outer : map.inner, &to = transposed ? map.inner : map.outer;
  const auto map_lines = PF_DISPATCH(*map.device, MapLines);
  const Workers workers(*map.device);
  const auto along_first = [&](std::size_t plane, const double* in, double* out) {
    workers.For((plane + kPiece - 1) / kPiece, [&](std::size_t piece) {
      const std::size_t at = piece * kPiece;
      map_lines(factors[0], from[0], std::min(kPiece, plane - at), plane, in + at, out + at);
    });
  };
  const auto in_planes = [&](std::size_t planes, const double* in, double* out) {
    workers.For(planes, [&](std::size_t i) {
      thread_local Scratch<double> sheet;
      const double* source = in + i * from[1] * from[2];
      double* target = out + i * to[1] * to[2];
      if (factors[2].empty()) return map_lines(factors[1], from[1], from[2], from[2], source, target);
      if (!factors[1].empty()) {
        sheet.resize(std::max(sheet.size(), to[1] * from[2]));
        map_lines(factors[1], from[1], from[2], from[2], source, sheet.data());
        source = sheet.data();
      }
      map_lines(factors[2], from[2], to[1], 0, source, target);
    });
  };
  if (factors[0].empty()) {
    in_planes(from[0], x, y);
  } else if (factors[1].empty() && factors[2].empty()) {
    along_first(from[1] * from[2], x, y);
  } else if (from[1] * from[2] <= to[1] * to[2]) {
    // The pass through memory is on the smaller side.
    along_first(from[1] * from[2], x, room), in_planes(to[0], room, y);
  } else {
    in_planes(from[0], x, room), along_first(to[1] * to[2], room, y);
  }
}

}  // namespace pafnuty
#endif
