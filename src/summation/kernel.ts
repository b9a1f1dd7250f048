import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { native } from "../native/library.ts";

/** A pair interaction, compiled for a device. */
export interface Kernel extends Handle {
  /** The number of strengths that a source has. */
  readonly inputs: number;
  /** The number of fields that a target gets. */
  readonly outputs: number;
}

/** In the order of pf_radial: 1/√(r² + p²), exp(-p r)/r, sin(p r)/r and exp(-p r²). */
const FORMULAS = ["coulomb", "yukawa", "sine", "gaussian"] as const;

export interface RadialFormula {
  formula: typeof FORMULAS[number];
  p: number;
}

/** A function of r² in polynomial pieces. Each octave from 2^firstOctave up has 2^split pieces of equal length. */
export interface RadialTable {
  /** Of t⁰ to t^degree for each piece, with t from -1 to 1 along it. */
  coefficients: Float64Array<ArrayBuffer>;
  degree: number;
  firstOctave: number;
  split: number;
}

export const COULOMB: RadialFormula = { formula: "coulomb", p: 0 };

/** A source is a charge, then its dipole; a target gets the potential, then its gradient. */
export interface Channels {
  dipoles?: boolean;
  gradient?: boolean;
}

/** A function of the distance alone. Pairs at distance zero are left out. */
export class RadialKernel extends Handle implements Kernel {
  readonly inputs: number;
  readonly outputs: number;

  constructor(
    device: Device,
    profile: RadialFormula | RadialTable,
    { dipoles = false, gradient = false }: Channels = {},
  ) {
    super((result) => {
      const rest = [Number(dipoles), Number(gradient), result] as const;
      if ("formula" in profile) {
        return native().pf_kernel_radial(device.pointer, FORMULAS.indexOf(profile.formula), profile.p, ...rest);
      }
      const { coefficients, degree, firstOctave, split } = profile,
        pieces = Math.floor(coefficients.length / (degree + 1));
      return native().pf_kernel_tabulated(device.pointer, coefficients, pieces, degree, firstOctave, split, ...rest);
    });
    this.inputs = dipoles ? 4 : 1;
    this.outputs = gradient ? 4 : 1;
  }
}
