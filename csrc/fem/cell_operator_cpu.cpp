// Gathers cells, applies their mathematics and scatters them. Lanes are vectors of the block, or, for the vectors that
// do not fill a pack, cells.

#include <utility>

#include "core/dispatch.h"
#include "fem/cell_operator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fem/cell_operator_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "fem/cell_sweeps-inl.h"
#include "linalg/step-inl.h"

constexpr int kRoom = kMaxPoints * kMaxPoints * kMaxPoints;

// Which of the scales, the diagonal and a step's other terms there are. Testing for each at every node takes as long as
// the arithmetic, so the two cases that are hot have code of their own: a Laplacian, and a filter's step.
enum class Extras { kSome, kNone, kAll };

template <class Real>
Extras ExtrasOf(const CellTerms<Real>& terms, const Step<Real>& step) {
  const int count = !!terms.scales + !!terms.at_nodes + step.has_beta + step.has_gamma + !!step.source;
  return count == 0 ? Extras::kNone : count == 5 ? Extras::kAll : Extras::kSome;
}

// The rows of one cell in the blocks, from one column on.
template <class Real, class Q, Extras kExtras = Extras::kSome>
class CellRows {
 public:
  HWY_INLINE CellRows(const CellTerms<Real>& terms, const Step<Real>& step, std::size_t cell, std::size_t column)
      : step_(step),
        nodes_(&terms.space->cell_nodes[cell * terms.space->nodes_per_cell]),
        scales_(terms.scales),
        diagonal_(terms.at_nodes),
        unknowns_(terms.space->unknowns) {
    step_.x += column;
    step_.y += column;
    if (step.source) step_.source += column, step_.factors += column;
    const std::size_t skipped = unknowns_ * step.width * sizeof(Real);
    ghost_x_ = reinterpret_cast<uintptr_t>(terms.ghost_x + column) - skipped;
    ghost_y_ = reinterpret_cast<uintptr_t>(terms.ghost_y + column) - skipped;
  }

  HWY_INLINE typename Q::V Load(int place) const {
    const std::size_t node = nodes_[place] / 2;
    const auto value = Q::Load(Row(node, node < step_.x_rows ? reinterpret_cast<uintptr_t>(step_.x) : ghost_x_));
    return Has(scales_) ? scales_[node] * value : value;
  }

  // `value` is already times alpha.
  HWY_INLINE void Add(int place, typename Q::V value) const {
    const std::size_t node = nodes_[place] / 2, at = node * step_.width;
    if (Has(scales_)) value *= scales_[node];
    Real* const to = Row(node, node < unknowns_ ? reinterpret_cast<uintptr_t>(step_.y) : ghost_y_);
    if (HWY_UNLIKELY(nodes_[place] % 2 == 0)) return Q::Store(Q::Load(to) + value, to);
    if (Has(diagonal_) || Has(step_.has_beta)) {
      value += (Has(diagonal_) ? step_.beta + step_.alpha * diagonal_[node] : step_.beta) * Q::Load(step_.x + at);
    }
    if (Has(step_.has_gamma)) value += step_.gamma * Q::Load(to);
    if (Has(step_.source)) value += Q::Load(step_.factors) * Q::Load(step_.source + at);
    Q::Store(value, to);
  }

 private:
  static HWY_INLINE bool Has(bool given) { return kExtras == Extras::kSome ? given : kExtras == Extras::kAll; }
  HWY_INLINE Real* Row(std::size_t node, uintptr_t first) const {
    return reinterpret_cast<Real*>(first + node * step_.width * sizeof(Real));
  }

  Step<Real> step_;
  const uint32_t* nodes_;
  const Real *scales_, *diagonal_;
  std::size_t unknowns_;
  // Where row 0 would be, if the ghosts' rows had their nodes' numbers.
  uintptr_t ghost_x_, ghost_y_;
};

// Fetches a cell's rows, a few at a time, while the cell before it computes.
template <class Real>
class Prefetcher {
 public:
  Prefetcher() = default;
  HWY_INLINE Prefetcher(const Space& space, const Step<Real>& step, std::size_t cell, std::size_t column)
      : x_(step.x + column),
        y_(step.y + column),
        source_((step.source ? step.source : step.x) + column),
        width_(step.width),
        next_(&space.cell_nodes[cell * space.nodes_per_cell]),
        end_(next_ + space.nodes_per_cell) {}

  template <int kRows, bool kSource = true>
  HWY_INLINE void Fetch() {
    if (end_ - next_ < kRows) return;
    for (int row = 0; row < kRows; ++row) {
      const std::size_t at = *next_++ / 2 * width_;
      __builtin_prefetch(x_ + at, 0, 2);
      __builtin_prefetch(y_ + at, 0, 2);
      if (kSource) __builtin_prefetch(source_ + at, 0, 2);
    }
    // The table itself is read a cell further ahead.
    __builtin_prefetch(next_ + 512, 0, 2);
  }

 private:
  const Real *x_ = nullptr, *y_ = nullptr, *source_ = nullptr;
  std::size_t width_ = 0;
  const uint32_t *next_ = nullptr, *end_ = nullptr;
};

template <class Real>
class Cells {
  using P = Pack<Real>;
  using V = typename P::V;
  using Math = CellSweeps<V, Real>;

 public:
  Cells(const CellTerms<Real>& terms, const Step<Real>& step, V* room)
      : terms_(terms),
        step_(step),
        nodes_(terms.space->nodes_per_cell),
        axis_(terms.space->degree + 1 + terms.gauss),
        points_(axis_ * axis_ * axis_),
        u_(room),
        out_(u_ + points_),
        work_(out_ + points_) {}

  void AcrossVectors(std::size_t cell, std::size_t column, Prefetcher<Real> ahead) {
    V g[6];
    for (int k = 0; k < 6 && terms_.metrics; ++k) g[k] = V{} + step_.alpha * terms_.metrics[6 * cell + k];
    if (const Extras extras = ExtrasOf(terms_, step_);
        terms_.metrics && !terms_.gauss && !terms_.skewed && extras != Extras::kSome) {
      return (this->*kByAxis[axis_ - 2].fused[extras == Extras::kAll])(g, cell, column, ahead);
    }
    const CellRows<Real, P> rows(terms_, step_, cell, column);
    V* const u = u_;
    for (int place = 0, count = nodes_; place < count; ++place) u[place] = rows.Load(place);
    const Real* c = terms_.at_points ? terms_.at_points + cell * points_ : nullptr;
    const V* result = Compute(g, [&](int at) HWY_ATTR { return c[at]; });
    for (int place = 0, count = nodes_; place < count; ++place)
      rows.Add(place, result[place]), ahead.template Fetch<1>();
  }

  // The same for `used` lanes of both halves of a row, which a field couples.
  void AcrossSpinors(std::size_t cell, std::size_t column, int used) {
    V g[6];
    for (int k = 0; k < 6 && terms_.metrics; ++k) g[k] = V{} + step_.alpha * terms_.metrics[6 * cell + k];
    const int points = points_, nodes = nodes_;
    const Sized& sized = kByAxis[axis_ - 2];
    V *const sums[2] = {u_, work_ + 3 * points}, *const values[2] = {out_, work_ + 4 * points};
    const auto for_rows = [&](int spin, auto whole, auto by_lane) HWY_ATTR {
      const std::size_t first = column + spin * step_.width / 2;
      if (used == P::kLanes) return whole(CellRows<Real, P>(terms_, step_, cell, first));
      for (int lane = 0; lane < used; ++lane)
        by_lane(CellRows<Real, Pack<Real, 1>>(terms_, step_, cell, first + lane), lane);
    };
    for (int spin = 0; spin < 2; ++spin) {
      V* const u = sums[spin];
      for (int place = 0; place < nodes && used < P::kLanes; ++place) u[place] = V{};
      for_rows(
          spin,
          [&](const auto rows) HWY_ATTR {
            for (int place = 0; place < nodes; ++place) u[place] = rows.Load(place);
          },
          [&](const auto rows, int lane) HWY_ATTR {
            for (int place = 0; place < nodes; ++place) u[place][lane] = rows.Load(place);
          });
      (this->*sized.resample)(true, u, values[spin]);
      if (terms_.metrics) (this->*sized.stiffness)(g, values[spin], u);
      for (int at = 0; at < points && !terms_.metrics; ++at) u[at] = V{};
    }
    const Real alpha = step_.alpha, *c = terms_.at_points + cell * points, *b = terms_.field + 3 * cell * points;
    for (int at = 0; at < points; ++at, b += 3) {
      const V up = alpha * values[0][at], down = alpha * values[1][at];
      sums[0][at] += c[at] * up + CellMath<V, Real>::Pauli(b, 1, up, down, P::TimesI(down));
      sums[1][at] += c[at] * down + CellMath<V, Real>::Pauli(b, -1, down, up, P::TimesI(up));
    }
    for (int spin = 0; spin < 2; ++spin) {
      V* const result = values[spin];
      (this->*sized.resample)(false, sums[spin], result);
      for_rows(
          spin,
          [&](const auto rows) HWY_ATTR {
            for (int place = 0; place < nodes; ++place) rows.Add(place, result[place]);
          },
          [&](const auto rows, int lane) HWY_ATTR {
            for (int place = 0; place < nodes; ++place) rows.Add(place, result[place][lane]);
          });
    }
  }

  void AcrossCells(int first, int count, std::size_t column) {
    using Rows = CellRows<Real, Pack<Real, 1>>;
    const int nodes = nodes_;
    V g[6] = {};
    const Real* c[P::kLanes];
    for (int lane = 0; lane < P::kLanes; ++lane) {
      const std::size_t cell = first + std::min(lane, count - 1);
      const Rows rows(terms_, step_, cell, column);
      Real* const u = reinterpret_cast<Real*>(u_) + lane;
      for (int place = 0; place < nodes && lane < count; ++place) u[place * P::kLanes] = rows.Load(place);
      for (int k = 0; k < 6 && terms_.metrics; ++k) g[k][lane] = step_.alpha * terms_.metrics[6 * cell + k];
      c[lane] = terms_.at_points ? terms_.at_points + cell * points_ : nullptr;
    }
    const Real* result = reinterpret_cast<const Real*>(Compute(g, [&](int at) HWY_ATTR {
      V values;
      for (int lane = 0; lane < P::kLanes; ++lane) values[lane] = c[lane][at];
      return values;
    }));
    for (int lane = 0; lane < count; ++lane) {
      const Rows rows(terms_, step_, first + lane, column);
      for (int place = 0; place < nodes; ++place) rows.Add(place, result[place * P::kLanes + lane]);
    }
  }

 private:
  template <class Coefficient>
  const V* Compute(const V g[6], Coefficient&& coefficient) {
    V *u = u_, *out = out_;
    if (terms_.gauss) {
      (this->*kByAxis[axis_ - 2].resample)(true, u, out);
      std::swap(u, out);
    }
    const int points = points_;
    const Real alpha = step_.alpha;
    if (terms_.metrics) {
      (this->*kByAxis[axis_ - 2].stiffness)(g, u, out);
    } else {
      for (int at = 0; at < points; ++at) out[at] = V{};
    }
    if (terms_.at_points) {
      for (int at = 0; at < points; ++at) out[at] += (alpha * coefficient(at)) * u[at];
    }
    if (!terms_.gauss) return out;
    (this->*kByAxis[axis_ - 2].resample)(false, out, u);
    return u;
  }

  template <int kN>
  void Stiffness(const V g[6], V* u, V* out) {
    if (terms_.skewed) return Math::template Skewed<kN>(*terms_.reference, g, u, out, work_);
    Math::template Orthogonal<kN>(
        *terms_.reference, g, u, work_, [=](int place, V value) HWY_ATTR { out[place] = value; }, []() HWY_ATTR {});
  }

  template <int kN, Extras kExtras>
  __attribute__((flatten)) void Fused(const V g[6], std::size_t cell, std::size_t column, Prefetcher<Real> next) {
    if constexpr (kN < kMaxPoints) {
      const CellRows<Real, P, kExtras> rows(terms_, step_, cell, column);
      Prefetcher<Real> ahead = next;
      V* const u = u_;
      for (int place = 0; place < kN * kN * kN; ++place) u[place] = rows.Load(place);
      Math::template Orthogonal<kN>(
          *terms_.reference, g, u, out_, [&](int place, V value) HWY_ATTR { rows.Add(place, value); },
          [&]() HWY_ATTR { ahead.template Fetch<(kN + 2) / 3, kExtras == Extras::kAll>(); });
    }
  }

  template <int kN>
  void Resample(bool to_points, V* in, V* out) {
    if constexpr (kN > 2) {
      if (to_points) return Math::template Resample<kN - 1, kN>(terms_.reference->interpolate, in, out);
      Math::template Resample<kN, kN - 1>(terms_.reference->integrate, in, out);
    }
  }

  struct Sized {
    void (Cells::*stiffness)(const V*, V*, V*);
    void (Cells::*fused[2])(const V*, std::size_t, std::size_t, Prefetcher<Real>);
    void (Cells::*resample)(bool, V*, V*);
  };
  template <int kN>
  static constexpr Sized kSized{
      &Cells::Stiffness<kN>, {&Cells::Fused<kN, Extras::kNone>, &Cells::Fused<kN, Extras::kAll>}, &Cells::Resample<kN>};
  static constexpr Sized kByAxis[] = {kSized<2>, kSized<3>, kSized<4>, kSized<5>, kSized<6>,
                                      kSized<7>, kSized<8>, kSized<9>, kSized<10>};

  const CellTerms<Real>& terms_;
  const Step<Real>& step_;
  const int nodes_, axis_, points_;
  V *const u_, *const out_, *const work_;
};

template <class Real>
void ApplyCells(const CellTerms<Real>& terms, const Step<Real>& step, int begin, int end) {
  constexpr int kLanes = Pack<Real>::kLanes;
  // Lanes beyond the last cell compute on what earlier calls left here, and are not stored.
  thread_local Buffer<Real> room(7 * kRoom * kLanes);
  Cells<Real> cells(terms, step, reinterpret_cast<typename Pack<Real>::V*>(room.data()));
  if (terms.field) {
    for (int cell = begin; cell < end; ++cell) {
      for (std::size_t column = 0, half = step.width / 2; column < half; column += kLanes)
        cells.AcrossSpinors(cell, column, std::min<std::size_t>(kLanes, half - column));
    }
    return;
  }
  const std::size_t whole = step.width / kLanes * kLanes;
  for (int cell = begin; cell < end; ++cell) {
    for (std::size_t column = 0; column < whole; column += kLanes) {
      const bool last = column + kLanes == whole;
      const Space& space = *terms.space;
      cells.AcrossVectors(cell, column,
                          last && cell + 1 == end ? Prefetcher<Real>()
                                                  : Prefetcher(space, step, cell + last, last ? 0 : column + kLanes));
    }
  }
  for (int cell = begin; cell < end; cell += kLanes) {
    for (std::size_t column = whole; column < step.width; ++column) {
      cells.AcrossCells(cell, std::min(kLanes, end - cell), column);
    }
  }
}

template <class Real, bool kComplex>
void Expand(const CellTerms<Real>& terms, const Step<Real> step, int begin, int end) {
  const Space& space = *terms.space;
  const Constraints& sums = space.expansion;
  const int32_t* ends = step.x_rows > space.unknowns ? sums.starts.data() + 1 : space.fixed_starts.data();
  for (int ghost = begin; ghost < end; ++ghost) {
    ForPacks<Real>(step.width, [&]<class P>(P, std::size_t column) HWY_ATTR {
      const std::size_t at = ghost * step.width + column;
      P::Store(SumRows<P, kComplex>(step.x + column, step.width, sums.rows.data(), terms.expansion, sums.starts[ghost],
                                    ends[ghost]),
               terms.ghost_x + at);
      P::Store(typename P::V{}, terms.ghost_y + at);
    });
  }
}

template <class Real, bool kComplex>
void Condense(const CellTerms<Real>& terms, const Step<Real> step, int begin, int end) {
  const Space& space = *terms.space;
  const Constraints& sums = space.condensation;
  for (int row = begin; row < end; ++row) {
    const std::size_t node = space.receivers[row];
    ForPacks<Real>(step.width, [&]<class P>(P, std::size_t column) HWY_ATTR {
      const std::size_t at = node * step.width + column;
      auto sum = SumRows<P, kComplex>(terms.ghost_y + column, step.width, sums.rows.data(), terms.condensation,
                                      sums.starts[row], sums.starts[row + 1]);
      if (space.touched[node]) return P::Store(P::Load(step.y + at) + sum, step.y + at);
      if (terms.at_nodes) sum += (step.alpha * terms.at_nodes[node]) * P::Load(step.x + at);
      Finish<P>(step, at, column, sum);
    });
  }
}

template <class Real>
void RunStage(Stage stage, const CellTerms<Real>& terms, const Step<Real>& step, int begin, int end) {
  if (stage == Stage::kCells) ApplyCells(terms, step, begin, end);
  if (stage == Stage::kExpand) (terms.complex ? Expand<Real, true> : Expand<Real, false>)(terms, step, begin, end);
  if (stage == Stage::kCondense)
    (terms.complex ? Condense<Real, true> : Condense<Real, false>)(terms, step, begin, end);
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

StageKernel<float> CellKernel(const Device& device, float) { return PF_DISPATCH(device, RunStage<float>); }
StageKernel<double> CellKernel(const Device& device, double) { return PF_DISPATCH(device, RunStage<double>); }

}  // namespace pafnuty
#endif
