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

/** In kcal/mol/e: the reaction potential at a point inside, and the whole potential at one outside. */
function series({ radius, charges, physics }: Sphere, point: number[]): number {
  const { epsIn, epsOut } = physics, r = Math.hypot(point[0], point[1], point[2]);
  const x = kappaOf(physics) * radius, y = kappaOf(physics) * r;
  let total = 0;
  for (const [a, b, c, charge] of charges) {
    const depth = Math.hypot(a, b, c),
      cosine = depth * r > 0 ? (a * point[0] + b * point[1] + c * point[2]) / (depth * r) : 1;
    // The ratios are x k_(n-1)(x) / k_n(x), from the recurrence of the modified spherical Bessel functions.
    let ratio = x, outerRatio = y, decay = Math.exp(x - y) * radius / r, legendre = 1, before = 0;
    for (let n = 0; n < 2000; n++) {
      const g = -(n + 1) - ratio, reflected = (epsIn * (n + 1) + epsOut * g) / (epsIn * n - epsOut * g);
      total += charge * (depth / radius) ** n * legendre *
        (r <= radius ? reflected * (r / radius) ** n : (1 + reflected) * decay);
      decay *= radius / r * (outerRatio + 2 * n + 1) / (ratio + 2 * n + 1);
      [ratio, outerRatio] = [x * x / (ratio + 2 * n + 1), y * y / (outerRatio + 2 * n + 1)];
      [before, legendre] = [legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1)];
    }
  }
  return COULOMB / (epsIn * radius) * total;
}

/** Each charge's ½ q φ. */
export function kirkwoodShares(sphere: Sphere): number[] {
  return sphere.charges.map((charge) => charge[3] * series(sphere, charge) / 2);
}

export function kirkwoodEnergy(sphere: Sphere): number {
  return kirkwoodShares(sphere).reduce((a, b) => a + b);
}

/** The whole potential, on either side. */
export function kirkwoodPotential(sphere: Sphere, point: number[]): number {
  const own = ([x, y, z, charge]: number[]): number =>
    COULOMB * charge / (sphere.physics.epsIn * Math.hypot(point[0] - x, point[1] - y, point[2] - z));
  return series(sphere, point) +
    (Math.hypot(...point) <= sphere.radius ? sphere.charges.map(own).reduce((a, b) => a + b) : 0);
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
