// phi = q/r and grad phi = -q d/r^3, with d = target - source. `L` is the arithmetic, such as Lanes<float>.

template <class L, bool kGradient>
struct CoulombMath {
  using V = typename L::V;
  static constexpr int kInputs = 1;
  static constexpr int kOutputs = kGradient ? 4 : 1;
  static constexpr bool kUsesCores = false;

  PF_INLINE explicit CoulombMath(const KernelParameters&) {}

  PF_INLINE void Add(const V d[3], V squared, const V charge[], V fields[]) const {
    const V inverse = L::InverseRoot(squared);
    fields[0] = L::Fma(charge[0], inverse, fields[0]);
    if constexpr (kGradient) {
      const V radial = charge[0] * inverse * (inverse * inverse);
      for (int axis = 0; axis < 3; ++axis) fields[1 + axis] = L::Fnma(radial, d[axis], fields[1 + axis]);
    }
  }
};

template <class L>
using CoulombPotentialMath = CoulombMath<L, false>;
template <class L>
using CoulombGradientMath = CoulombMath<L, true>;
