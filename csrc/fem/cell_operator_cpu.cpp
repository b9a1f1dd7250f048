// Gathers cells, applies their mathematics and scatters them. Lanes are vectors of the block, or, for the vectors that
// do not fill a pack, cells.

#include <array>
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

#include "fem/cell_math-inl.h"
#include "linalg/step-inl.h"

constexpr int kRoom = kMaxPoints * kMaxPoints * kMaxPoints;

template <class Real>
class Cells {
  using P = Pack<Real>;
  using One = Pack<Real, 1>;
  using V = typename P::V;
  using Math = CellMath<V, Real>;

 public:
  Cells(const CellTerms<Real>& terms, const Step<Real>& step, V* room)
      : terms_(terms),
        step_(step),
        space_(*terms.space),
        nodes_(space_.nodes_per_cell),
        axis_(space_.degree + 1 + terms.gauss),
        points_(axis_ * axis_ * axis_),
        u_(room),
        out_(u_ + points_),
        work_(out_ + points_) {}

  void AcrossVectors(int cell, std::size_t column, int next_cell, std::size_t next_column) {
    Gather<P>(cell, column, reinterpret_cast<Real*>(u_));
    V g[6];
    for (int k = 0; k < 6 && terms_.metrics; ++k) g[k] = V{} + terms_.metrics[6 * cell + k];
    const Real* c = terms_.at_points ? terms_.at_points + std::size_t(cell) * points_ : nullptr;
    const int32_t* next = next_cell < 0 ? nullptr : &space_.cell_nodes[std::size_t(next_cell) * nodes_];
    const V* result = Compute(g, next, next_column, [&](int at) HWY_ATTR { return c[at]; });
    Scatter<P>(cell, column, reinterpret_cast<const Real*>(result));
  }

  void AcrossCells(int first, int count, std::size_t column) {
    V g[6] = {};
    const Real* c[P::kLanes];
    for (int lane = 0; lane < P::kLanes; ++lane) {
      const std::size_t cell = first + std::min(lane, count - 1);
      if (lane < count) Gather<One>(cell, column, reinterpret_cast<Real*>(u_) + lane);
      for (int k = 0; k < 6 && terms_.metrics; ++k) g[k][lane] = terms_.metrics[6 * cell + k];
      c[lane] = terms_.at_points ? terms_.at_points + cell * points_ : nullptr;
    }
    const V* result = Compute(g, nullptr, 0, [&](int at) HWY_ATTR {
      V values;
      for (int lane = 0; lane < P::kLanes; ++lane) values[lane] = c[lane][at];
      return values;
    });
    for (int lane = 0; lane < count; ++lane) {
      Scatter<One>(first + lane, column, reinterpret_cast<const Real*>(result) + lane);
    }
  }

 private:
  template <class Q>
  void Gather(std::size_t cell, std::size_t column, Real* to) const {
    const int32_t* nodes = &space_.cell_nodes[cell * nodes_];
    const std::size_t width = step_.width, rows = step_.x_rows, unknowns = space_.unknowns;
    const Real *x = step_.x + column, *ghosts = terms_.ghost_x + column, *scales = terms_.scales;
    for (int place = 0, count = nodes_; place < count; ++place, to += P::kLanes) {
      const std::size_t node = nodes[place];
      const auto value = Q::Load(node < rows ? x + node * width : ghosts + (node - unknowns) * width);
      Q::Store(scales ? scales[node] * value : value, to);
    }
  }

  template <class Q>
  void Scatter(std::size_t cell, std::size_t column, const Real* from) const {
    const Step<Real> step = step_;
    const int32_t* nodes = &space_.cell_nodes[cell * nodes_];
    const uint16_t *place = &space_.places[cell * nodes_], *const later = place + space_.first_counts[cell],
                   *const end = place + nodes_;
    const Real *scales = terms_.scales, *diagonal = terms_.at_nodes;
    const std::size_t unknowns = space_.unknowns;
    Real* const ghosts = terms_.ghost_y;
    for (; place < later; ++place) {
      const std::size_t node = nodes[*place];
      Finish<Q>(step, node, column,
                (scales ? step.alpha * scales[node] : step.alpha) * Q::Load(from + *place * P::kLanes),
                diagonal ? step.beta + step.alpha * diagonal[node] : step.beta);
    }
    for (; place < end; ++place) {
      const std::size_t node = nodes[*place];
      Real* to = (node < unknowns ? step.y + node * step.width : ghosts + (node - unknowns) * step.width) + column;
      Q::Store(Q::Load(to) + (scales ? step.alpha * scales[node] : step.alpha) * Q::Load(from + *place * P::kLanes),
               to);
    }
  }

  template <class Coefficient>
  const V* Compute(const V g[6], const int32_t* next, std::size_t next_column, Coefficient&& coefficient) {
    V *u = u_, *out = out_;
    if (terms_.gauss) {
      (this->*kByAxis[axis_ - 2].resample)(true, u, out);
      std::swap(u, out);
    }
    if (terms_.metrics) {
      (this->*kByAxis[axis_ - 2].stiffness)(g, u, out, next, next_column);
    } else {
      for (int at = 0; at < points_; ++at) out[at] = V{};
    }
    for (int at = 0; terms_.at_points && at < points_; ++at) out[at] += coefficient(at) * u[at];
    if (!terms_.gauss) return out;
    (this->*kByAxis[axis_ - 2].resample)(false, out, u);
    return u;
  }

  template <int kN>
  void Stiffness(const V g[6], const V* u, V* out, const int32_t* next, std::size_t column) {
    if (terms_.skewed) return Math::template Skewed<kN>(*terms_.reference, g, u, out, work_);
    // The next cell's rows arrive while this one computes.
    constexpr int kEach = (kN + 2) / 3;
    const int count = next ? nodes_ - kEach : -1;
    const std::size_t width = step_.width;
    const Real *x = step_.x + column, *y = step_.y + column, *source = step_.source ? step_.source + column : x;
    Math::template Orthogonal<kN>(*terms_.reference, g, u, out, [&](int line) HWY_ATTR {
      if (line * kEach > count) return;
      for (int k = 0; k < kEach; ++k) {
        const std::size_t at = next[line * kEach + k] * width;
        __builtin_prefetch(x + at, 0, 2);
        __builtin_prefetch(y + at, 0, 2);
        if (source != x) __builtin_prefetch(source + at, 0, 2);
      }
    });
  }

  template <int kN>
  void Resample(bool to_points, V* in, V* out) {
    if constexpr (kN > 2) {
      if (to_points) return Math::template Resample<kN - 1, kN>(terms_.reference->interpolate, in, out);
      Math::template Resample<kN, kN - 1>(terms_.reference->integrate, in, out);
    }
  }

  struct Sized {
    void (Cells::*stiffness)(const V*, const V*, V*, const int32_t*, std::size_t);
    void (Cells::*resample)(bool, V*, V*);
  };
  template <int kN>
  static constexpr Sized kSized{&Cells::Stiffness<kN>, &Cells::Resample<kN>};
  static constexpr Sized kByAxis[] = {kSized<2>, kSized<3>, kSized<4>, kSized<5>, kSized<6>,
                                      kSized<7>, kSized<8>, kSized<9>, kSized<10>};

  const CellTerms<Real>& terms_;
  const Step<Real>& step_;
  const Space& space_;
  const int nodes_, axis_, points_;
  V *const u_, *const out_, *const work_;
};

template <class Real>
void ApplyCells(const CellTerms<Real>& terms, const Step<Real>& step, int begin, int end) {
  constexpr int kLanes = Pack<Real>::kLanes;
  // Lanes beyond the last cell compute on what earlier calls left here, and are not stored.
  thread_local Buffer<Real> room(5 * kRoom * kLanes);
  Cells<Real> cells(terms, step, reinterpret_cast<typename Pack<Real>::V*>(room.data()));
  const std::size_t whole = step.width / kLanes * kLanes;
  for (int cell = begin; cell < end; ++cell) {
    for (std::size_t column = 0; column < whole; column += kLanes) {
      const bool last = column + kLanes == whole;
      cells.AcrossVectors(cell, column, !last ? cell : cell + 1 < end ? cell + 1 : -1, last ? 0 : column + kLanes);
    }
  }
  for (int cell = begin; cell < end; cell += kLanes) {
    for (std::size_t column = whole; column < step.width; ++column) {
      cells.AcrossCells(cell, std::min(kLanes, end - cell), column);
    }
  }
}

// The sum of a row's terms over the first `limit` of `rows`. Each takes its Bloch factor, with `sign` in the exponent.
template <class P, class Real>
HWY_INLINE typename P::V Constrained(const Constraints& sums, int row, const Real* rows, std::size_t width,
                                     std::size_t limit, const Real* scales, const Real (*phases)[2], Real sign) {
  typename P::V real{}, imaginary{};
  for (int at = sums.starts[row]; at < sums.starts[row + 1]; ++at) {
    const Constraints::Term& term = sums.terms[at];
    if (std::size_t(term.row) >= limit) continue;
    const Real weight = scales ? Real(term.weight) * scales[term.row] : Real(term.weight);
    const auto value = P::Load(rows + term.row * width);
    real += (phases ? weight * phases[term.shift][0] : weight) * value;
    if (phases) imaginary += (weight * phases[term.shift][1]) * value;
  }
  return sign != 0 ? real + sign * P::TimesI(imaginary) : real;
}

template <class Real>
void RunStage(Stage stage, const CellTerms<Real>& terms, const Step<Real>& step, int begin, int end) {
  if (stage == Stage::kCells) return ApplyCells(terms, step, begin, end);
  const Space& space = *terms.space;
  const std::size_t width = step.width;
  const Real sign = step.complex && terms.phases ? 1 : 0;
  for (int row = begin; row < end; ++row) {
    if (stage == Stage::kExpand) {
      ForPacks<Real>(width, [&]<class P>(P, std::size_t column) HWY_ATTR {
        P::Store(
            Constrained<P>(space.expansion, row, step.x + column, width, step.x_rows, terms.scales, terms.phases, sign),
            terms.ghost_x + row * width + column);
        P::Store(typename P::V{}, terms.ghost_y + row * width + column);
      });
      continue;
    }
    const std::size_t node = space.receivers[row];
    const bool untouched = std::ranges::binary_search(space.untouched, space.receivers[row]);
    ForPacks<Real>(width, [&]<class P>(P, std::size_t column) HWY_ATTR {
      const auto sum = (terms.scales ? terms.scales[node] : 1) *
                       Constrained<P, Real>(space.condensation, row, terms.ghost_y + column, width, space.nodes,
                                            nullptr, terms.phases, -sign);
      Real* to = step.y + node * width + column;
      if (!untouched) return P::Store(P::Load(to) + sum, to);
      Finish<P>(step, node, column, sum, terms.at_nodes ? step.beta + step.alpha * terms.at_nodes[node] : step.beta);
    });
  }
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
