// The kinetic kernels as sums of partial fractions in η² = (q/2k_F)², each of which is a Helmholtz problem.

/** A/(η² + B) and, unless B is real, its conjugate: the real and imaginary parts of A, and those of B. */
export type Fraction = readonly [number, number, number, number];

export interface Fit {
  /** Whether each fraction has the factor η², so that the kernel is zero for a uniform gas. */
  rising: boolean;
  fractions: readonly Fraction[];
}

/** The value of a kernel for short waves, and its terms Re[R/(q² + P)] as the parts of R and of P. */
export interface Poles {
  limit: number;
  poles: Fraction[];
}

/** K₀, ρ₀ K₁, ρ₀² K₁₁ and ρ₀² K₁₂ of Wang, Govind and Carter with γ = 2.7, by the number of fractions: Das's thesis, A.1 to A.3. */
export const WGC_FITS: Readonly<Record<number, Record<"k0" | "k1" | "k11" | "k12", Fit>>> = {
  4: {
    k0: rising([0.108403, 0.079657, -0.470923, -0.465392], [-0.908403, 0.439708, 0.066051, -0.259678]),
    k1: falling([-0.030515, 0.015027, -0.597793, -0.29413], [0.028915, -0.008817, -0.087917, -0.164937]),
    k11: falling([0.008907, -0.032841, -0.537986, -0.23384], [-0.034974, 0.009116, -0.041565, -0.196662]),
    k12: falling([0.012423, -0.034421, -0.511699, -0.266195], [-0.031907, 0.007392, -0.034031, -0.188927]),
  },
  5: {
    k0: rising([-0.886, 0.4146, 0.06707, -0.2503], [0.08621, -0.09572, -0.447, 0.4122], [-0.0004198, 0, 0.2402, 0]),
    k1: falling([-0.008928, -0.02575, -0.7097, 0.3011], [0.03686, 0.07371, -0.1313, 0.3094], [-0.10395, 0, 0.3323, 0]),
    k11: falling([0.02388, -0.03564, -0.2272, 0.2447], [-0.01716, 0.004228, -0.7899, 0.1762], [0.02037, 0, 0.09371, 0]),
    k12: falling([0.02387, -0.02923, -0.2334, 0.2403], [-0.0172, 0.002471, -0.7962, 0.1756], [0.01633, 0, 0.09016, 0]),
  },
  6: {
    k0: rising(
      [0.09497, 0.2248, -0.2711, -0.4679],
      [0.01503, 0.006301, -0.7524, 0.3445],
      [-0.91, 0.2338, 0.09512, -0.2323],
    ),
    k1: falling(
      [0.004923, -0.007041, -0.8584, 0.222],
      [-0.05719, -0.009509, -0.4359, -0.391],
      [0.04444, -0.01249, -0.01699, 0.2098],
    ),
    k11: falling(
      [-0.006501, -0.007079, -0.9058, 0.1325],
      [0.02922, 0.03002, -0.4807, 0.3047],
      [-0.02879, -0.005261, -0.04111, 0.171],
    ),
    k12: falling(
      [-0.006068, -0.007396, -0.9081, 0.1324],
      [-0.02479, -0.006033, -0.04396, 0.1684],
      [0.02405, 0.0302, -0.4863, 0.3013],
    ),
  },
};

/** Wang and Teter's 0.8 `lindhardRemainder`, by least squares for η up to 8 with its limit held. It is within 0.006. */
export const WT_FIT: Fit = rising(
  [-0.065857, -0.191569, -0.537987, 0.607733],
  [0.013892, -0.027944, -0.920419, 0.242898],
  [-0.589905, -0.242761, 0.341773, 0.48681],
  [0.00187, -0.001025, -0.992174, 0.051355],
);

/** The inverse of Lindhard's response less those of Thomas-Fermi and von Weizsäcker, over the first of these. */
export function lindhardRemainder(eta: number): number {
  if (eta < 1e-4 || eta > 30) return eta < 1 ? 0 : -1.6;
  const response = 0.5 + (eta === 1 ? 0 : (1 - eta * eta) / (4 * eta) * Math.log(Math.abs((1 + eta) / (1 - eta))));
  return 1 / response - 3 * eta * eta - 1;
}

export function fermiWaveNumber(density: number): number {
  return Math.cbrt(3 * Math.PI ** 2 * density);
}

export function polesOf({ rising, fractions }: Fit, density: number): Poles {
  const unit = 4 * fermiWaveNumber(density) ** 2;
  let limit = 0;
  const poles = fractions.map(([a, ai, b, bi]): Fraction => {
    const both = bi === 0 ? 1 : 2, [r, ri] = rising ? [ai * bi - a * b, -a * bi - ai * b] : [a, ai];
    if (rising) limit += both * a;
    return [both * unit * r, both * unit * ri, unit * b, unit * bi];
  });
  return { limit, poles };
}

/** The kernel at each q². */
export function symbolOf({ limit, poles }: Poles, levels: Float64Array, factor = 1): Float64Array {
  const symbol = new Float64Array(levels.length).fill(factor * limit);
  for (const [r, ri, p, pi] of poles) {
    for (let at = 0; at < levels.length; at++) {
      const real = levels[at] + p;
      symbol[at] += factor * (r * real + ri * pi) / (real * real + pi * pi);
    }
  }
  return symbol;
}

function rising(...fractions: Fraction[]): Fit {
  return { rising: true, fractions };
}

function falling(...fractions: Fraction[]): Fit {
  return { rising: false, fractions };
}
