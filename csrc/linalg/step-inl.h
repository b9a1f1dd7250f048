// Neighbouring numbers of a row as one value, and the end of a Step on them. No include guard: see core/lanes-inl.h.

constexpr std::size_t kPackBytes = HWY_TARGET == HWY_AVX3 ? 64 : HWY_TARGET == HWY_AVX2 ? 32 : 16;

// The compiler's own vectors: unlike Highway's they have any length, and the operators of a plain number.
template <class Real, int kCount = kPackBytes / sizeof(Real)>
struct Pack {
  typedef Real V __attribute__((vector_size(kCount * sizeof(Real))));
  static constexpr int kLanes = kCount;

  static HWY_INLINE V Load(const Real* from) {
    V value;
    __builtin_memcpy(&value, from, sizeof(V));
    return value;
  }
  static HWY_INLINE void Store(V value, Real* to) { __builtin_memcpy(to, &value, sizeof(V)); }

  // For pairs of lanes that are complex numbers.
  static HWY_INLINE V TimesI(V value) {
    V swapped, signs;
    for (int k = 0; k < kCount; ++k) swapped[k] = value[(k ^ 1) % kCount], signs[k] = k % 2 ? 1 : -1;
    return swapped * signs;
  }
};

template <class Real>
struct Pack<Real, 1> {
  using V = Real;
  static constexpr int kLanes = 1;
  static HWY_INLINE V Load(const Real* from) { return *from; }
  static HWY_INLINE void Store(V value, Real* to) { *to = value; }
  static HWY_INLINE V TimesI(V value) { return value; }
};

// Calls visit(Pack(), column) across a row: whole packs, then pairs, so that no complex number is split.
template <class Real, class Visit>
HWY_INLINE void ForPacks(std::size_t width, Visit&& visit) {
  std::size_t column = 0;
  for (; column + Pack<Real>::kLanes <= width; column += Pack<Real>::kLanes) visit(Pack<Real>(), column);
  for (; column + 2 <= width; column += 2) visit(Pack<Real, 2>(), column);
  if (column < width) visit(Pack<Real, 1>(), column);
}

// `product` is already times alpha.
template <class P, class Real>
HWY_INLINE void Finish(const Step<Real>& step, std::size_t row, std::size_t column, typename P::V product, Real beta) {
  const std::size_t at = row * step.width + column;
  if (beta != 0) product += beta * P::Load(step.x + at);
  if (step.gamma != 0) product += step.gamma * P::Load(step.y + at);
  if (step.source) product += P::Load(step.factors + column) * P::Load(step.source + at);
  P::Store(product, step.y + at);
}
