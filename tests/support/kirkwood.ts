// Charges in a dielectric sphere at the origin, by Kirkwood's series. It shares no code with the library.

export interface Sphere {
  radius: number;
  /** x, y, z and charge of each. */
  charges: number[][];
  physics: { epsIn: number; epsOut: number; salt: number; temperature?: number };
}

export const COULOMB = 332.0637133;

export function kappaOf({ epsOut, salt, temperature = 300 }: Sphere["physics"]): number {
  return Math.sqrt(2529.12 * salt / (epsOut * temperature));
}

export function kirkwoodEnergy({ radius, charges, physics }: Sphere): number {
  const { epsIn, epsOut } = physics, x = kappaOf(physics) * radius;
  let total = 0;
  for (const a of charges) {
    for (const b of charges) {
      const lengths = Math.hypot(a[0], a[1], a[2]) * Math.hypot(b[0], b[1], b[2]);
      const cosine = lengths > 0 ? (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / lengths : 1;
      // ratio = x k_(n-1)(x) / k_n(x), from the recurrence of the modified spherical Bessel functions.
      for (let n = 0, ratio = x, legendre = 1, before = 0; n < 2000; n++) {
        const g = -(n + 1) - ratio;
        total += (epsIn * (n + 1) + epsOut * g) / (epsIn * n - epsOut * g) * a[3] * b[3] *
          (lengths / radius ** 2) ** n *
          legendre;
        ratio = x * x / (ratio + 2 * n + 1);
        [before, legendre] = [legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1)];
      }
    }
  }
  return COULOMB / (2 * epsIn * radius) * total;
}

/** Rows of x, y, z, charge and radius: one uncharged ball, and the charges as atoms of no radius. */
export function sphereRows({ radius, charges }: Sphere): number[][] {
  return [[0, 0, 0, 0, radius], ...charges.map((charge) => [...charge, 0])];
}

/** The ionic strength that gives κ = 0.1257/Å. */
const saltFor = (epsOut: number): number => 0.1257 ** 2 * epsOut * 300 / 2529.12;

/** The first two are from the papers on GABI-PB and FAGBI. `published` uses the Coulomb constant 332.0716. */
export const SPHERES: (Sphere & { name: string; published: number })[] = [
  {
    name: "nine charges",
    radius: 4,
    charges: Array.from({ length: 9 }, (_, k) => {
      const t = k * Math.PI / 4;
      return [3 * t / (4 * Math.PI) * Math.cos(t), 3 * t / (4 * Math.PI) * Math.sin(t), t / Math.PI, 0.1 * (k + 1)];
    }),
    physics: { epsIn: 1, epsOut: 80, salt: 0 },
    published: -952.52,
  },
  {
    name: "large sphere in salt",
    radius: 50,
    charges: [[0, 0, 0, 50]],
    physics: { epsIn: 1, epsOut: 40, salt: saltFor(40) },
    published: -8273.31,
  },
  {
    name: "off-centre pair in salt",
    radius: 2.5,
    charges: [[0, 0, 1, 1], [1, 0.5, -0.5, -0.5]],
    physics: { epsIn: 2, epsOut: 80, salt: saltFor(80) },
    published: -19.5321,
  },
];
