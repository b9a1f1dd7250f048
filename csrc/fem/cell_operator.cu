// A block gathers a few slots into shared memory, each one vector on one cell. A thread contracts a line of a slot at a
// time. Slots are the fastest index, and neighbouring slots are neighbouring vectors, so gather and scatter coalesce.

#include <bit>

#include "cuda/lanes.cuh"
#include "fem/cell_kernels.h"

namespace pafnuty::cuda {
namespace {

#include "fem/cell_math-inl.h"
#include "linalg/step_math-inl.h"

constexpr int kThreads = 512;
constexpr std::size_t kSharedBytes = 48 << 10;

// kN is the number of quadrature points along an axis.
template <class Real, int kN>
class CellBlock {
  using Math = CellMath<Real, Real>;
  // An odd pitch keeps the lines along the last axis out of each other's banks.
  static constexpr int kPitch = kN | 1, kPoints = kN * kN * kN, kRoom = kN * kN * kPitch;

 public:
  static constexpr int kSlots = std::bit_floor(std::min<std::size_t>(64, kSharedBytes / (4 * kRoom * sizeof(Real))));

  // Each cell has `columns` slots.
  PF_INLINE CellBlock(const CellTask<Real>& task, std::size_t columns)
      : task_(task), u_(Shared<Real[4 * kRoom * kSlots]>() + threadIdx.x % kSlots) {
    const std::size_t slot = std::size_t{blockIdx.x} * kSlots + threadIdx.x % kSlots;
    // Slots beyond the last repeat it, and store nothing.
    present_ = slot < task.cells * columns;
    cell_ = present_ ? slot / columns : task.cells - 1;
    column_ = slot % columns;
  }

  PF_INLINE void Run() const {
    const ReferenceAxis<Real>& axis = task_.axis;
    if constexpr (kN > 2) {
      if (task_.gauss) {
        Gather<kN - 1>(u_, column_);
        Resample<kN - 1, kN>(axis.interpolate);
        Stiffness();
        ForPoints<kN>([&](int point, int at) { u_[at] = Total(point, at); });
        Resample<kN, kN - 1>(axis.integrate);
        __syncthreads();
        return ForPoints<kN - 1>([&](int place, int at) { Scatter<kN - 1>(place, u_[at]); });
      }
    }
    if constexpr (kN < kMaxPoints) {
      Gather<kN>(u_, column_);
      Stiffness();
      ForPoints<kN>([&](int point, int at) { Scatter<kN>(point, Total(point, at)); });
    }
  }

  // Adds the field's term. A slot is one spinor, and its four arrays are the real and imaginary parts of up and down.
  PF_INLINE void RunField() const {
    if constexpr (kN > 2) {
      const Step<Real>& step = task_.step;
      const auto column_of = [&](int part) { return part / 2 * (step.width / 2) + 2 * column_ + part % 2; };
      PF_UNROLL(1)
      for (int part = 0; part < 4; ++part) Gather<kN - 1>(Along(part - 1), column_of(part));
      Resample<kN - 1, kN, 4>(task_.axis.interpolate);
      __syncthreads();
      ForPoints<kN>([&](int point, int at) {
        const Real* b = task_.field + 3 * (cell_ * kPoints + point);
        const Real parts[4] = {u_[at], Along(0)[at], Along(1)[at], Along(2)[at]};
        PF_UNROLL(4)
        for (int k = 0; k < 4; ++k)
          Along(k - 1)[at] =
              Math::Pauli(b, k < 2 ? 1 : -1, parts[k], parts[k ^ 2], k % 2 ? parts[k ^ 3] : -parts[k ^ 3]);
      });
      Resample<kN, kN - 1, 4>(task_.axis.integrate);
      __syncthreads();
      if (!present_) return;
      ForPoints<kN - 1>([&](int place, int at) {
        const std::size_t node = task_.cell_nodes[cell_ * ((kN - 1) * (kN - 1) * (kN - 1)) + place] / 2;
        const Real factor = task_.scales ? step.alpha * task_.scales[node] : step.alpha;
        Real* row =
            node < task_.unknowns ? step.y + node * step.width : task_.ghost_y + (node - task_.unknowns) * step.width;
        for (int part = 0; part < 4; ++part) atomicAdd(row + column_of(part), factor * Along(part - 1)[at]);
      });
    }
  }

 private:
  static constexpr int Stride(int axis) { return kSlots * (axis == 0 ? kN * kPitch : axis == 1 ? kPitch : 1); }
  // The slot's array for the terms along an axis.
  PF_INLINE Real* Along(int axis) const { return u_ + (1 + axis) * kRoom * kSlots; }

  // Calls visit(number) for this thread's share of `count` things of its slot.
  template <class Visit>
  static PF_INLINE void Share(int count, Visit visit) {
    PF_UNROLL(1)
    for (int number = threadIdx.x / kSlots; number < count; number += kThreads / kSlots) {
      visit(number);
      // Where it can see no loop, the compiler does not hoist a whole matrix into registers.
      if (count <= kThreads / kSlots) break;
    }
  }

  // Calls visit(number, place in the arrays) over a cube of kSide^3 points.
  template <int kSide, class Visit>
  static PF_INLINE void ForPoints(Visit visit) {
    Share(kSide * kSide * kSide, [&](int point) {
      visit(point, point / (kSide * kSide) * Stride(0) + point / kSide % kSide * Stride(1) + point % kSide * Stride(2));
    });
  }

  // Where a line along an axis starts, from its place along the slower and the faster of the other two.
  static PF_INLINE int LineStart(int axis, int slow, int fast) {
    return slow * Stride(axis == 0 ? 1 : 0) + fast * Stride(axis == 2 ? 1 : 2);
  }

  // `to` may be `from`.
  template <int kIn, int kOut, int kSign>
  static PF_INLINE void MapLine(const EvenOdd<Real>& matrix, const Real* from, Real* to, int stride) {
    Real line[kOut];
    Math::template Contract<kIn, kOut, kSign>(matrix, from, stride, line);
    PF_UNROLL(10)
    for (int i = 0; i < kOut; ++i) to[i * stride] = line[i];
  }

  template <int kSide>
  PF_INLINE void Gather(Real* to, std::size_t column) const {
    const Step<Real>& step = task_.step;
    ForPoints<kSide>([&](int place, int at) {
      const std::size_t node = task_.cell_nodes[cell_ * (kSide * kSide * kSide) + place] / 2;
      const Real* row =
          node < step.x_rows ? step.x + node * step.width : task_.ghost_x + (node - task_.unknowns) * step.width;
      to[at] = task_.scales ? task_.scales[node] * row[column] : row[column];
    });
  }

  // The slot's first kArrays arrays.
  template <int kIn, int kOut, int kArrays = 1>
  PF_INLINE void Resample(const EvenOdd<Real>& matrix) const {
    PF_UNROLL(3)
    for (int axis = 0; axis < 3; ++axis) {
      const int slow = axis == 0 ? kIn : kOut, fast = axis == 2 ? kOut : kIn;
      __syncthreads();
      Share(kArrays * slow * fast, [&](int number) {
        const int line = number / kArrays;
        Real* start = Along(number % kArrays - 1) + LineStart(axis, line / fast, line % fast);
        MapLine<kIn, kOut, 1>(matrix, start, start, Stride(axis));
      });
    }
  }

  // Maps u, or each axis's own array, along all three axes at once.
  template <int kSign>
  PF_INLINE void SweepAxes(const EvenOdd<Real>& matrix, bool in_place) const {
    __syncthreads();
    Share(3 * kN * kN, [&](int line) {
      const int axis = line / (kN * kN), start = LineStart(axis, line / kN % kN, line % kN);
      MapLine<kN, kN, kSign>(matrix, (in_place ? Along(axis) : u_) + start, Along(axis) + start, Stride(axis));
    });
    __syncthreads();
  }

  PF_INLINE void Stiffness() const {
    if (!task_.skewed) return SweepAxes<1>(task_.axis.second, false);
    SweepAxes<-1>(task_.axis.derivative, false);
    ForPoints<kN>([&](int point, int at) {
      Math::Flux(task_.metrics + 6 * cell_, task_.cell_weights[point], Along(0)[at], Along(1)[at], Along(2)[at]);
    });
    SweepAxes<-1>(task_.axis.derivative_transposed, true);
  }

  // The weak form at a quadrature point.
  PF_INLINE Real Total(int point, int at) const {
    Real total = task_.at_points ? task_.at_points[cell_ * kPoints + point] * u_[at] : 0;
    if (task_.skewed) return total + Along(0)[at] + Along(1)[at] + Along(2)[at];
    if (!task_.metrics) return total;
    const Real* g = task_.metrics + 6 * cell_;
    return total + task_.cell_weights[point] * (g[0] * Along(0)[at] + g[1] * Along(1)[at] + g[2] * Along(2)[at]);
  }

  template <int kSide>
  PF_INLINE void Scatter(int place, Real value) const {
    if (!present_) return;
    const Step<Real>& step = task_.step;
    const uint32_t marked = task_.cell_nodes[cell_ * (kSide * kSide * kSide) + place];
    const std::size_t node = marked / 2, at = node * step.width + column_;
    if (task_.scales) value *= task_.scales[node];
    if (marked % 2) {
      if (task_.at_nodes) value += task_.at_nodes[node] * step.x[at];
      return Finish<Lanes<Real>>(step, at, column_, step.alpha * value);
    }
    atomicAdd(node < task_.unknowns ? step.y + at : task_.ghost_y + (at - task_.unknowns * step.width),
              step.alpha * value);
  }

  const CellTask<Real>& task_;
  Real* u_;
  std::size_t cell_;
  unsigned column_;
  bool present_;
};

template <class Real, int kN>
PF_KERNEL(kThreads)
CellStep(const __grid_constant__ CellTask<Real> task) {
  CellBlock<Real, kN>(task, task.step.width).Run();
}

template <class Real, int kN>
PF_KERNEL(kThreads)
CellField(const __grid_constant__ CellTask<Real> task) {
  CellBlock<Real, kN>(task, task.step.width / 4).RunField();
}

template <class Real, int kN = 2>
void LaunchSized(const CellTask<Real>& task, int points) {
  if constexpr (kN < kMaxPoints) {
    if (points > kN) return LaunchSized<Real, kN + 1>(task, points);
  }
  constexpr int kSlots = CellBlock<Real, kN>::kSlots;
  Launch(CellStep<Real, kN>, Pieces(task.cells * task.step.width, kSlots), kThreads, task);
  if constexpr (kN > 2) {
    if (task.field) Launch(CellField<Real, kN>, Pieces(task.cells * task.step.width / 4, kSlots), kThreads, task);
  }
}

}  // namespace

template <class Real>
void StartSharedRows(const CellTask<Real>& task, const int32_t* rows, std::size_t count) {
  const Step<Real> step = task.step;
  const Real* diagonal = task.at_nodes;
  ForEach(count * step.width, [=] __device__(std::size_t entry) {
    const std::size_t row = rows[entry / step.width], column = entry % step.width, at = row * step.width + column;
    Finish<Lanes<Real>>(step, at, column, diagonal ? step.alpha * diagonal[row] * step.x[at] : 0);
  });
}

template <class Real>
void ApplyCells(const CellTask<Real>& task, int points) {
  LaunchSized(task, points);
}

template void StartSharedRows(const CellTask<float>&, const int32_t*, std::size_t);
template void StartSharedRows(const CellTask<double>&, const int32_t*, std::size_t);
template void ApplyCells(const CellTask<float>&, int);
template void ApplyCells(const CellTask<double>&, int);

}  // namespace pafnuty::cuda
