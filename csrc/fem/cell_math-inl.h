// The weak form of -div(G grad u) + c u on one cell, by sum factorisation. G is constant in the cell.
// `V` is a number or a pack of them. No include guard.

template <class V, class Real>
struct CellMath {
  // out = A in, for a matrix that takes the factor kSign when turned half a turn.
  template <int kIn, int kOut, int kSign>
  static PF_INLINE void Contract(const EvenOdd<Real>& matrix, const V* in, int stride, V (&out)[kOut]) {
    constexpr int kOdd = kIn / 2, kEven = (kIn + 1) / 2;
    V even[kEven], odd[kOdd];
    PF_UNROLL(5)
    for (int j = 0; j < kEven; ++j) {
      const V low = in[j * stride], high = in[(kIn - 1 - j) * stride];
      even[j] = j < kOdd ? low + high : low;
      if (j < kOdd) odd[j] = low - high;
    }
    PF_UNROLL(5)
    for (int i = 0; i < (kOut + 1) / 2; ++i) {
      V of_even = matrix.even[i][0] * even[0], of_odd = matrix.odd[i][0] * odd[0];
      PF_UNROLL(5)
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

  // From a gradient at a point to weight G times it. `g` is xx, yy, zz, yz, xz, xy.
  static PF_INLINE void Flux(const V g[6], Real weight, V& dx, V& dy, V& dz) {
    const V x = weight * dx, y = weight * dy, z = weight * dz;
    dx = g[0] * x + g[5] * y + g[4] * z;
    dy = g[5] * x + g[1] * y + g[3] * z;
    dz = g[4] * x + g[3] * y + g[2] * z;
  }

  // One component of b . sigma times a spinor: the up one with `sign` 1, and the down one with -1.
  static PF_INLINE V Pauli(const Real b[3], Real sign, V own, V other, V other_times_i) {
    return sign * b[2] * own + b[0] * other - sign * b[1] * other_times_i;
  }
};
