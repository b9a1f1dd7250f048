// The weak form of -div(G grad u) + c u on one cell, by sum factorisation. G is constant in the cell.
// `V` is a number or a pack of them. Points are stored with the last axis fastest. No include guard.

template <class V, class Real>
struct CellMath {
  // out = A in, for a matrix that takes the factor kSign when turned half a turn.
  template <int kIn, int kOut, int kSign>
  static PF_INLINE void Contract(const EvenOdd<Real>& matrix, const V* in, int stride, V (&out)[kOut]) {
    constexpr int kOdd = kIn / 2, kEven = (kIn + 1) / 2;
    V even[kEven], odd[kOdd];
#pragma GCC unroll 5
    for (int j = 0; j < kEven; ++j) {
      const V low = in[j * stride], high = in[(kIn - 1 - j) * stride];
      even[j] = j < kOdd ? low + high : low;
      if (j < kOdd) odd[j] = low - high;
    }
#pragma GCC unroll 5
    for (int i = 0; i < (kOut + 1) / 2; ++i) {
      V of_even = matrix.even[i][0] * even[0], of_odd = matrix.odd[i][0] * odd[0];
#pragma GCC unroll 5
      for (int j = 1; j < kEven; ++j) {
        of_even += matrix.even[i][j] * even[j];
        if (j < kOdd) of_odd += matrix.odd[i][j] * odd[j];
      }
      if (2 * i + 1 == kOut) {
        out[i] = kSign > 0 ? of_even : of_odd;
      } else {
        out[i] = of_even + of_odd;
        out[kOut - 1 - i] = kSign > 0 ? of_even - of_odd : of_odd - of_even;
      }
    }
  }

  // Contracts the middle index of in[outer][kIn][inner].
  template <int kIn, int kOut, int kSign, bool kAdd = false>
  static HWY_NOINLINE void Sweep(const EvenOdd<Real>& matrix, const V* __restrict in, V* __restrict out, int outer,
                                 int inner) {
    for (int a = 0; a < outer; ++a, in += kIn * inner, out += kOut * inner) {
      for (int b = 0; b < inner; ++b) {
        V line[kOut];
        Contract<kIn, kOut, kSign>(matrix, in + b, inner, line);
#pragma GCC unroll 10
        for (int i = 0; i < kOut; ++i) out[i * inner + b] = kAdd ? out[i * inner + b] + line[i] : line[i];
      }
    }
  }

  // Changes the points along all three axes. It overwrites `in`.
  template <int kIn, int kOut>
  static PF_INLINE void Resample(const EvenOdd<Real>& matrix, V* in, V* out) {
    Sweep<kIn, kOut, 1>(matrix, in, out, 1, kIn * kIn);
    Sweep<kIn, kOut, 1>(matrix, out, in, kOut, kIn);
    Sweep<kIn, kOut, 1>(matrix, in, out, kOut * kOut, 1);
  }

  // With a diagonal G, each axis takes one contraction and not two. `between` runs after each of the 3 kN^2 lines.
  template <int kN, class Between>
  static PF_INLINE void Orthogonal(const Reference<Real>& reference, const V g[6], const V* __restrict u,
                                   V* __restrict out, Between&& between) {
    const EvenOdd<Real> second = reference.second;
    const Real* w = reference.weights;
    V line[kN];
#pragma GCC unroll 1
    for (int at = 0; at < kN * kN; ++at) {
      Contract<kN, kN, 1>(second, u + at, kN * kN, line);
#pragma GCC unroll 10
      for (int i = 0; i < kN; ++i) out[at + i * kN * kN] = g[0] * line[i];
      between(at);
    }
#pragma GCC unroll 1
    for (int a = 0; a < kN; ++a, u += kN * kN, out += kN * kN) {
#pragma GCC unroll 1
      for (int c = 0; c < kN; ++c) {
        Contract<kN, kN, 1>(second, u + c, kN, line);
#pragma GCC unroll 10
        for (int i = 0; i < kN; ++i) out[c + i * kN] += g[1] * line[i];
        between(kN * kN + 2 * kN * a + c);
      }
#pragma GCC unroll 1
      for (int b = 0; b < kN; ++b) {
        Contract<kN, kN, 1>(second, u + b * kN, 1, line);
#pragma GCC unroll 10
        for (int i = 0; i < kN; ++i) out[b * kN + i] = (w[a] * w[b] * w[i]) * (out[b * kN + i] + g[2] * line[i]);
        between(kN * kN + 2 * kN * a + kN + b);
      }
    }
  }

  // `g` is xx, yy, zz, yz, xz, xy. `work` has room for three cells.
  template <int kN>
  static HWY_NOINLINE void Skewed(const Reference<Real>& reference, const V g[6], const V* u, V* out, V* work) {
    constexpr int kPoints = kN * kN * kN;
    V *dx = work, *dy = dx + kPoints, *dz = dy + kPoints;
    Sweep<kN, kN, -1>(reference.derivative, u, dx, 1, kN * kN);
    Sweep<kN, kN, -1>(reference.derivative, u, dy, kN, kN);
    Sweep<kN, kN, -1>(reference.derivative, u, dz, kN * kN, 1);
    const Real* w = reference.weights;
#pragma GCC unroll 1
    for (int line = 0, at = 0; line < kN * kN; ++line) {
#pragma GCC unroll 1
      for (int c = 0; c < kN; ++c, ++at) {
        const Real weight = w[line / kN] * w[line % kN] * w[c];
        const V x = weight * dx[at], y = weight * dy[at], z = weight * dz[at];
        dx[at] = g[0] * x + g[5] * y + g[4] * z;
        dy[at] = g[5] * x + g[1] * y + g[3] * z;
        dz[at] = g[4] * x + g[3] * y + g[2] * z;
      }
    }
    Sweep<kN, kN, -1>(reference.derivative_transposed, dx, out, 1, kN * kN);
    Sweep<kN, kN, -1, true>(reference.derivative_transposed, dy, out, kN, kN);
    Sweep<kN, kN, -1, true>(reference.derivative_transposed, dz, out, kN * kN, 1);
  }
};
