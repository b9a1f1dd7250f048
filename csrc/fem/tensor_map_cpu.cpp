// Blocks go through a panel at a time, a cache line wide. Only the first axis's sweep goes through memory: the other
// two are done for one plane, and undone again, while it is in the cache.

#include <omp.h>

#include "core/dispatch.h"
#include "core/subnormals.h"
#include "fem/banded.h"
#include "fem/field_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fem/tensor_map_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"
#include "fem/tensor_math-inl.h"

template <class Real>
class Panels {
  using L = Lanes<Real>;
  using V = typename L::V;
  static constexpr std::size_t kLine = kAlignment / sizeof(Real), kGroup = Banded<Real>::kGroup;
  // Lines at once, as the registers allow.
  static constexpr int kLines = sizeof(V) == 64 ? 4 : 2;

 public:
  // Each thread has its own, and all share `room`.
  Panels(const TensorMap& map, const BandedAxes<Real>& axes, const Real* factors, Real* room)
      : map_(map),
        up_(axes.up),
        down_(axes.down),
        factors_(factors),
        n_(map.inner),
        q_(map.outer),
        plane_(n_[1] * n_[2] * kLine),
        nodes_(room),
        sheets_(2 * q_[1] * n_[2] * kLine),
        lines_(2 * kLines * q_[2] * kLine) {}

  void AddForm(const Step<Real>& step, const double* weights) {
    for (std::size_t first = 0; first < step.width; first += kLine) {
      Raise(step.x, step.width, first, 0);
#pragma omp for schedule(dynamic)
      for (std::size_t i = 0; i < q_[0]; ++i) {
        ForLines(i, 1, [&](std::size_t j, std::size_t count) {
          const double* weight = weights + (i * q_[1] + j) * q_[2];
          for (std::size_t k = 0; k < count * q_[2]; ++k) {
            const V factor = L::Splat(step.alpha * Real(weight[k]));
            for (std::size_t c = 0; c < used_; c += L::kCount)
              L::Store(factor * L::Load(&lines_[k * kLine + c]), &lines_[k * kLine + c]);
          }
          Sweep(down_[2], lines_.data(), {kLine, q_[2] * kLine}, &sheets_[j * n_[2] * kLine], {kLine, n_[2] * kLine},
                count);
        });
        Sweep(down_[1], sheets_.data(), {n_[2] * kLine, kLine}, Planes(0) + i * plane_, {n_[2] * kLine, kLine}, n_[2]);
      }
      SweepFirstAxis(down_[0], Planes(0), nodes_);
      Scatter(step.y, step.width, first);
    }
  }

  void AddProducts(const Real* x, const Real* y, std::size_t width, std::span<const double> factors, double* sums) {
    const std::size_t sets = factors.size() / width, copies = x == y ? 1 : 2,
                      other = (copies - 1) * kLines * q_[2] * kLine;
    for (std::size_t first = 0; first < width; first += kLine) {
      Buffer<Real> own(sets * kLine);
      for (std::size_t at = 0; at < own.size(); ++at)
        own[at] = first + at % kLine < width ? factors[at / kLine * width + first + at % kLine] : 0;
      if (std::ranges::all_of(own, [](Real factor) { return factor == 0; })) continue;
      for (std::size_t copy = 0; copy < copies; ++copy) Raise(copy == 0 ? x : y, width, first, copy);
#pragma omp for schedule(dynamic)
      for (std::size_t i = 0; i < q_[0]; ++i) {
        ForLines(i, copies, [&](std::size_t j, std::size_t count) {
          double* sum = sums + (i * q_[1] + j) * q_[2] * sets;
          for (std::size_t k = 0; k < count * q_[2] * kLine; k += kLine) {
            for (std::size_t set = 0; set < sets; ++set) {
              V total = L::Splat(0);
              for (std::size_t c = 0; c < used_; c += L::kCount) {
                total = L::Fma(L::Load(&lines_[k + c]) * L::Load(&lines_[other + k + c]),
                               L::Load(&own[set * kLine + c]), total);
              }
              *sum++ += L::Sum(total);
            }
          }
        });
      }
    }
  }

 private:
  // From one row of a matrix to the next, and from one line to the next.
  struct Strides {
    std::size_t row, line;
  };

  template <int kCount>
  static HWY_INLINE void SweepGroup(const Banded<Real>& matrix, std::size_t group, const Real* in, Strides from,
                                    Real* out, Strides to) {
    const auto& [first, count, offset] = matrix.groups[group];
    V sums[kGroup][kCount];
    for (auto& row : sums) {
      for (V& sum : row) sum = L::Splat(0);
    }
    in += first * from.row;
    for (const Real *entry = &matrix.entries[offset], *end = entry + count * kGroup; entry < end;
         entry += kGroup, in += from.row) {
      V values[kCount];
      PF_UNROLL(4)
      for (int line = 0; line < kCount; ++line) values[line] = L::Load(in + line * from.line);
      PF_UNROLL(4)
      for (std::size_t r = 0; r < kGroup; ++r) {
        PF_UNROLL(4)
        for (int line = 0; line < kCount; ++line)
          sums[r][line] = L::Fma(L::Splat(entry[r]), values[line], sums[r][line]);
      }
    }
    PF_UNROLL(4)
    for (std::size_t r = 0; r < kGroup; ++r) {
      if (group * kGroup + r >= matrix.rows) break;
      PF_UNROLL(4)
      for (int line = 0; line < kCount; ++line)
        L::Store(sums[r][line], out + (group * kGroup + r) * to.row + line * to.line);
    }
  }

  HWY_NOINLINE void Sweep(const Banded<Real>& matrix, const Real* in, Strides from, Real* out, Strides to,
                          std::size_t lines) const {
    const std::size_t used = used_;
    for (std::size_t group = 0; group < matrix.groups.size(); ++group) {
      for (std::size_t line = 0; line < lines; line += lines - line >= kLines ? kLines : 1) {
        for (std::size_t c = 0; c < used; c += L::kCount) {
          lines - line >= kLines
              ? SweepGroup<kLines>(matrix, group, in + line * from.line + c, from, out + line * to.line + c, to)
              : SweepGroup<1>(matrix, group, in + line * from.line + c, from, out + line * to.line + c, to);
        }
      }
    }
  }

  Real* Planes(std::size_t copy) const { return nodes_ + (n_[0] + copy * q_[0]) * plane_; }

  void SweepFirstAxis(const Banded<Real>& matrix, const Real* in, Real* out) const {
    constexpr std::size_t kPiece = 32 * kLine;
#pragma omp for
    for (std::size_t at = 0; at < plane_; at += kPiece) {
      Sweep(matrix, in + at, {plane_, kLine}, out + at, {plane_, kLine}, std::min(kPiece, plane_ - at) / kLine);
    }
  }

  // Gathers a panel, and maps it along the first axis.
  void Raise(const Real* x, std::size_t width, std::size_t first, std::size_t copy) {
    const std::size_t used = used_ = std::min(kLine, width - first);
#pragma omp for
    for (std::size_t e = 0; e < map_.Entries(); ++e) {
      if (e + kAhead < map_.Entries()) __builtin_prefetch(x + map_.sources[e + kAhead] * width + first);
      Real* line = nodes_ + e * kLine;
      if (used < kLine) std::fill_n(line, kLine, 0);
      Multiply<false>(e, x + map_.sources[e] * width + first, line, used);
    }
    SweepFirstAxis(up_[0], nodes_, Planes(copy));
  }

  // Each thread takes the entries of its own rows, in their order.
  void Scatter(Real* y, std::size_t width, std::size_t first) const {
    const std::size_t used = std::min(kLine, width - first), threads = omp_get_num_threads(),
                      thread = omp_get_thread_num();
    const std::size_t begin = map_.rows * thread / threads, count = map_.rows * (thread + 1) / threads - begin;
    for (std::size_t e = 0; e < map_.Entries(); ++e) {
      if (map_.sources[e] - begin >= count) continue;
      if (e + kAhead < map_.Entries()) __builtin_prefetch(y + map_.sources[e + kAhead] * width + first);
      Multiply<true>(e, nodes_ + e * kLine, y + map_.sources[e] * width + first, used);
    }
#pragma omp barrier
  }

  // to = factor from, or on the way back, to += conj(factor) from.
  template <bool kBack>
  HWY_INLINE void Multiply(std::size_t entry, const Real* HWY_RESTRICT from, Real* HWY_RESTRICT to,
                           std::size_t used) const {
    const auto run = [&](bool complex, std::size_t count) HWY_ATTR {
      const Real factor[2] = {factors_[complex ? 2 * entry : entry], complex ? factors_[2 * entry + 1] : 0};
      PF_UNROLL(16)
      for (std::size_t c = 0; c < count; ++c)
        to[c] = (kBack ? to[c] : 0) + TimesFactor<Real>(factor, complex, kBack ? -1 : 1, from, c);
    };
    used < kLine ? run(map_.is_complex, used) : map_.is_complex ? run(true, kLine) : run(false, kLine);
  }

  // Calls visit(j, count) with `lines_` holding the points of `count` lines of plane i, from line j on.
  template <class Visit>
  HWY_INLINE void ForLines(std::size_t i, std::size_t copies, Visit visit) {
    const std::size_t line = n_[2] * kLine, sheet = q_[1] * line;
    for (std::size_t copy = 0; copy < copies; ++copy) {
      Sweep(up_[1], Planes(copy) + i * plane_, {line, kLine}, &sheets_[copy * sheet], {line, kLine}, n_[2]);
    }
    for (std::size_t j = 0; j < q_[1]; j += kLines) {
      const std::size_t count = std::min<std::size_t>(kLines, q_[1] - j);
      for (std::size_t copy = 0; copy < copies; ++copy) {
        Sweep(up_[2], &sheets_[copy * sheet + j * line], {kLine, line}, &lines_[copy * kLines * q_[2] * kLine],
              {kLine, q_[2] * kLine}, count);
      }
      visit(j, count);
    }
  }

  static constexpr std::size_t kAhead = 24;

  const TensorMap& map_;
  const std::array<Banded<Real>, 3>&up_, &down_;
  const Real* factors_;
  std::array<std::size_t, 3> n_, q_;
  std::size_t plane_;
  // The panel's vectors. SIMD vectors beyond them are left out.
  std::size_t used_ = 0;
  Real* nodes_;
  Scratch<Real> sheets_, lines_;
};

void FormOfFloats(const TensorMap& map, const BandedAxes<float>& axes, const float* factors, float* room,
                  const Step<float>& step, const double* weights) {
  Panels<float>(map, axes, factors, room).AddForm(step, weights);
}

void FormOfDoubles(const TensorMap& map, const BandedAxes<double>& axes, const double* factors, double* room,
                   const Step<double>& step, const double* weights) {
  Panels<double>(map, axes, factors, room).AddForm(step, weights);
}

void Products(const TensorMap& map, const BandedAxes<double>& axes, double* room, const double* x, const double* y,
              std::size_t width, std::span<const double> factors, double* sums) {
  Panels<double>(map, axes, map.factors.Values().data(), room).AddProducts(x, y, width, factors, sums);
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {
namespace {

// It is kept from call to call, and shared by all the maps of a thread.
template <class Real>
Real* RoomFor(std::size_t bytes) {
  thread_local Scratch<std::byte> room;
  if (room.size() < bytes) room = Scratch<std::byte>(bytes);
  return reinterpret_cast<Real*>(room.data());
}

class HostTensorMap : public TensorKernels {
 public:
  explicit HostTensorMap(TensorMap map)
      : TensorKernels(std::move(map)), singles_(*this), doubles_(*this), field_(*this) {}

  void Apply(const double* x, double* y, bool transposed) override {
    field_.Apply(*this, transposed, x, y, RoomFor<double>(Room() * sizeof(double)));
  }

  void Factor(int axis, const double* first, const double* second) override {
    field_.Factor(*this, axis, first, second);
  }

  void AddForm(const Step<float>& step, const double* weights) override {
    const float* narrow = factors.As<float>();
    OnThreads<float>(1, [&](float* room) {
      PF_DISPATCH(*device, FormOfFloats)(*this, singles_, narrow, room, step, weights);
    });
  }

  void AddForm(const Step<double>& step, const double* weights) override {
    OnThreads<double>(1, [&](double* room) {
      PF_DISPATCH(*device, FormOfDoubles)(*this, doubles_, factors.As<double>(), room, step, weights);
    });
  }

  void AddProducts(const double* x, const double* y, std::size_t width, std::span<const double> weights,
                   double* sums) override {
    OnThreads<double>(x == y ? 1 : 2, [&](double* room) {
      PF_DISPATCH(*device, Products)(*this, doubles_, room, x, y, width, weights, sums);
    });
  }

 private:
  template <class Real, class Body>
  void OnThreads(std::size_t copies, Body body) const {
    Real* room = RoomFor<Real>((inner[0] + copies * outer[0]) * inner[1] * inner[2] * kAlignment);
#pragma omp parallel num_threads(device->threads)
    {
      [[maybe_unused]] const FlushSubnormals flush;
      body(room);
    }
  }

  BandedAxes<float> singles_;
  BandedAxes<double> doubles_;
  FieldMap field_;
};

}  // namespace

std::shared_ptr<TensorKernels> MakeHostTensorMap(TensorMap map) {
  return std::make_shared<HostTensorMap>(std::move(map));
}

}  // namespace pafnuty
#endif
