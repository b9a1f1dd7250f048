// Copies some columns of some rows. It packs and unpacks messages, and moves what stays on a rank.
#pragma once

#include <cstdint>

#include "core/gpu.h"

namespace pafnuty {

// Rows that follow one another on both sides. `before` counts the rows of the earlier runs.
struct Run {
  int32_t from, to, length, before;
};

// Its pointers are to the device's memory, at the first column. Blocks count as real.
template <class Real>
struct RowCopy {
  const Run* runs;
  std::size_t run_count, rows, width;
  const Real* from;
  std::size_t from_stride;
  Real* to;
  std::size_t to_stride;
  bool add;

  // The run that holds a row.
  constexpr const Run* RunOf(std::size_t row) const {
    std::size_t low = 0, high = run_count;
    while (high - low > 1) {
      const std::size_t middle = (low + high) / 2;
      (std::size_t(runs[middle].before) <= row ? low : high) = middle;
    }
    return runs + low;
  }

  constexpr void operator()(std::size_t at) const {
    const Run& run = *RunOf(at / width);
    const std::size_t row = at / width - run.before;
    Real& result = to[(run.to + row) * to_stride + at % width];
    result = (add ? result : 0) + from[(run.from + row) * from_stride + at % width];
  }
};

// Which side of a copy is a message, and so on the host whatever the device.
enum class Message { kNeither, kFrom, kTo };

namespace cuda {
// The runs are on the host.
PF_TWIN void CopyRows(const RowCopy<float>& copy, Message message);
PF_TWIN void CopyRows(const RowCopy<double>& copy, Message message);
}  // namespace cuda

}  // namespace pafnuty
