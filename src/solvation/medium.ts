import { debyeKappa } from "../atoms/units.ts";
import { checkRange } from "../core/validate.ts";

/** The two dielectrics and the salt. */
export interface MediumOptions {
  /** The solute's dielectric constant. Default 1. */
  epsIn?: number;
  /** The solvent's dielectric constant. Default 80. */
  epsOut?: number;
  /** The ionic strength in mol/L. Default 0.15. */
  salt?: number;
  /** In K. Default 300. */
  temperature?: number;
}

export const MEDIUM_KEYS = ["epsIn", "epsOut", "salt", "temperature"] as const;

export interface Medium extends Required<MediumOptions> {
  /** The inverse Debye length in 1/Å. */
  kappa: number;
}

export function checkMedium({ epsIn = 1, epsOut = 80, salt = 0.15, temperature = 300 }: MediumOptions): Medium {
  checkRange("the solute's dielectric constant", epsIn, 1, 1e4);
  checkRange("the solvent's dielectric constant", epsOut, 1, 1e6);
  checkRange("the ionic strength in mol/L", salt, 0, 20);
  checkRange("the temperature in K", temperature, 1, 1e4);
  return { epsIn, epsOut, salt, temperature, kappa: debyeKappa(salt, epsOut, temperature) };
}
