// The arithmetic in which kernel mathematics is written, for SIMD lanes. No include guard: each copy of a
// *_cpu.cpp file includes it once, inside its own namespace.

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
struct Lanes {
  using Real = T;
  using Tag = hn::ScalableTag<Real>;
  using V = hn::Vec<Tag>;
  static constexpr bool kSingle = sizeof(Real) == 4;
  static constexpr int kCount = sizeof(V) / sizeof(Real);

  static HWY_INLINE V Splat(Real value) { return hn::Set(Tag(), value); }
  static HWY_INLINE V Load(const Real* aligned) { return hn::Load(Tag(), aligned); }
  static HWY_INLINE void Store(V value, Real* aligned) { hn::Store(value, Tag(), aligned); }
  // a b + c, and c - a b.
  static HWY_INLINE V Fma(V a, V b, V c) { return hn::MulAdd(a, b, c); }
  static HWY_INLINE V Fnma(V a, V b, V c) { return hn::NegMulAdd(a, b, c); }
  static HWY_INLINE V Min(V a, V b) { return hn::Min(a, b); }
  static HWY_INLINE V Max(V a, V b) { return hn::Max(a, b); }

  // 1/sqrt(x), or 0 where x is 0.
  static HWY_INLINE V InverseRoot(V x) {
    V y;
    if constexpr (kSingle && kCount > 1) {
      // Each Newton step doubles the estimate's bits: 12 or 14 on x86, 8 elsewhere.
      y = hn::ApproximateReciprocalSqrt(x);
      for (int step = 0; step < (HWY_ARCH_X86 ? 1 : 2); ++step) y = y * Fnma(x * y, Splat(0.5) * y, Splat(1.5));
    } else {
      y = Splat(1) / hn::Sqrt(x);
    }
    return hn::IfThenElseZero(x > Splat(std::numeric_limits<Real>::min()), y);
  }

  // exp(-x) - 1 for 0 <= x <= 80, with a small relative error near 0 too.
  static HWY_INLINE V DecayMinusOne(V x) {
    // -x = k ln 2 + f. Adding this constant rounds to k, and leaves the biased exponent of 2^k in the low bits.
    constexpr int kFractionBits = std::numeric_limits<Real>::digits - 1;
    const V rounder = Splat(Real(3ll << (kFractionBits - 1)) + (std::numeric_limits<Real>::max_exponent - 1));
    const V rounded = Fnma(x, Splat(std::numbers::log2e_v<Real>), rounder);
    const V f = Fma(rounder - rounded, Splat(std::numbers::ln2_v<Real>), hn::Neg(x));
    const V power = hn::BitCast(Tag(), hn::ShiftLeft<kFractionBits>(hn::BitCast(hn::RebindToUnsigned<Tag>(), rounded)));
    return Fma(power * f, Series<1>(f), power - Splat(1));
  }

 private:
  // The sum of f^(n - kTerm)/n! from n = kTerm, to rounding error for |f| <= ln 2 / 2.
  template <int kTerm>
  static HWY_INLINE V Series(V f) {
    constexpr double coefficient = [] {
      double inverse_factorial = 1;
      for (int n = 2; n <= kTerm; ++n) inverse_factorial /= n;
      return inverse_factorial;
    }();
    if constexpr (kTerm == (kSingle ? 6 : 13)) {
      return Splat(coefficient);
    } else {
      return Fma(Series<kTerm + 1>(f), f, Splat(coefficient));
    }
  }
};
