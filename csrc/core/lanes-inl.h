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

  // a where x < limit, and otherwise b.
  static HWY_INLINE V IfBelow(V x, Real limit, V a, V b) { return hn::IfThenElse(x < Splat(limit), a, b); }
  static HWY_INLINE Real Sum(V x) { return hn::GetLane(hn::SumOfLanes(Tag(), x)); }

  // 1/sqrt(x) for x > 0. From an estimate y with e = 1 - x y^2, it is y (1 + e/2 + 3e^2/8 + 5e^3/16 + ...).
  static HWY_INLINE V InverseRoot(V x) {
    if constexpr (kSingle && kCount > 1) {
      // The estimate has 12 or 14 bits on x86, and 8 elsewhere.
      const V y = hn::ApproximateReciprocalSqrt(x), e = Fnma(x * y, y, Splat(1));
      return Fma(y * (HWY_ARCH_X86 ? Splat(0.5) : Fma(e, Splat(0.375), Splat(0.5))), e, y);
    }
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX3
    if constexpr (!kSingle) {
      const V y{_mm512_rsqrt14_pd(x.raw)}, e = Fnma(x * y, y, Splat(1));
      return Fma(y * e, Fma(Fma(e, Splat(0.3125), Splat(0.375)), e, Splat(0.5)), y);
    }
#endif
    return Splat(1) / hn::Sqrt(x);
  }

  static HWY_INLINE V InverseRootOrZero(V x) {
    return hn::IfThenElseZero(x > Splat(std::numeric_limits<Real>::min()), InverseRoot(x));
  }

  // exp(-x) for x >= 0, and zero where that is near underflow.
  static HWY_INLINE V Decay(V x) {
    V power;
    const V f = SplitDecay(x, power);
    return IfBelow(x, kSingle ? 80 : 700, Fma(power * f, ExpSeries(f), power), Splat(0));
  }

  // exp(-x) - 1 for 0 <= x <= 80, with a small relative error near 0 too.
  static HWY_INLINE V DecayMinusOne(V x) {
    V power;
    const V f = SplitDecay(x, power);
    return Fma(power * f, ExpSeries(f), power - Splat(1));
  }

  // The error is that of rounding x.
  static HWY_INLINE void SineAndCosine(V x, V& sine, V& cosine) {
    // x = n pi + f. Adding this constant rounds to n, and leaves its parity in the lowest bit.
    const V rounder = Splat(Real(3ll << (kFractionBits - 1)));
    const V rounded = Fma(x, Splat(std::numbers::inv_pi_v<Real>), rounder);
    const V f = Fma(rounder - rounded, Splat(std::numbers::pi_v<Real>), x), square = hn::Neg(f * f);
    const V sign = ShiftBits<8 * sizeof(Real) - 1>(rounded);
    sine = hn::Xor(sign, f * FactorialSeries<1, 2, (kSingle ? 13 : 21)>(square));
    cosine = hn::Xor(sign, FactorialSeries<0, 2, (kSingle ? 12 : 22)>(square));
  }

 private:
  static constexpr int kFractionBits = std::numeric_limits<Real>::digits - 1;

  template <int kBits>
  static HWY_INLINE V ShiftBits(V x) {
    return hn::BitCast(Tag(), hn::ShiftLeft<kBits>(hn::BitCast(hn::RebindToUnsigned<Tag>(), x)));
  }

  // -x = k ln 2 + f. Returns f, and sets `power` to 2^k.
  static HWY_INLINE V SplitDecay(V x, V& power) {
    // Adding this constant rounds to k, and leaves the biased exponent of 2^k in the low bits.
    const V rounder = Splat(Real(3ll << (kFractionBits - 1)) + (std::numeric_limits<Real>::max_exponent - 1));
    const V rounded = Fnma(x, Splat(std::numbers::log2e_v<Real>), rounder);
    power = ShiftBits<kFractionBits>(rounded);
    return Fma(rounder - rounded, Splat(std::numbers::ln2_v<Real>), hn::Neg(x));
  }

  // (exp(f) - 1)/f, to rounding error for |f| <= ln 2 / 2.
  static HWY_INLINE V ExpSeries(V f) { return FactorialSeries<1, 1, (kSingle ? 6 : 13)>(f); }

  // 1/kFirst! + x/(kFirst + kStep)! + x^2/(kFirst + 2 kStep)! + ... up to kLast!.
  template <int kFirst, int kStep, int kLast>
  static HWY_INLINE V FactorialSeries(V x) {
    constexpr double coefficient = [] {
      double inverse_factorial = 1;
      for (int n = 2; n <= kFirst; ++n) inverse_factorial /= n;
      return inverse_factorial;
    }();
    if constexpr (kFirst == kLast) {
      return Splat(coefficient);
    } else {
      return Fma(FactorialSeries<kFirst + kStep, kStep, kLast>(x), x, Splat(coefficient));
    }
  }
};
