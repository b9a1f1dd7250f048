// The settings of Green's iteration, and what it refuses.

import { InputError } from "../../core/errors.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../../core/validate.ts";
import type { Structure } from "../inputs.ts";
import type { DftOptions, DftSettings } from "../options.ts";
import { QUADRATURES } from "./convolution.ts";
import { type DeflationSettings, EIGENVALUE_UPDATES } from "./deflation.ts";

/** Expert settings of the method "green". */
export interface GreenOptions {
  /** Of the orbitals: all at once, or one after another. Default "block", unless another of these needs deflation. */
  iteration?: "block" | "deflation";
  /** At the kernel's pole. "subtraction" is for deflation: the points are Fejér's, and the accuracy is not promised. Default "near-cells". */
  quadrature?: "near-cells" | "subtraction";
  /** For deflation. Default "gradient-free". */
  eigenvalueUpdate?: "gradient-free" | "gradient" | "laplacian";
  /** For deflation: what is added to the potential, in hartree. Default -0.5. */
  gaugeShift?: number;
}

export type GreenSettings = Omit<DftSettings, "green"> & Required<GreenOptions> & DeflationSettings;

export const ITERATIONS = ["block", "deflation"] as const;
export const USE_ELEMENTS = "Use the method fe";
const HISTORY = 10;
/** Below this, the near cells' single precision and their sum of Gaussians would show. */
const BEST_ACCURACY = 1e-5;

export function checkGreenOptions(structure: Structure, settings: DftSettings, given: DftOptions): GreenSettings {
  const { quadrature = "near-cells", eigenvalueUpdate, gaugeShift } = settings.green ?? {};
  const needsDeflation = quadrature === "subtraction" || (eigenvalueUpdate ?? gaugeShift) !== undefined;
  const { iteration = needsDeflation ? "deflation" : "block" } = settings.green ?? {};
  checkKeys(settings.green ?? {}, ["iteration", "quadrature", "eigenvalueUpdate", "gaugeShift"]);
  const refusals: [applies: unknown, what: string, remedy?: string][] = [
    [structure.periodic.includes(true), "periodic cells", 'Use the method fe, or give a molecule with pbc="F F F"'],
    [settings.spin !== "none", "spin", "Use the method fe, or set the spin to none"],
    [settings.forces, "forces"],
    [settings.stress, "stress"],
    [settings.splitting, "spectrum splitting"],
    [settings.grids, "choice of grids"],
    [given.eigensolver, "choice of eigensolver", "Choose its iteration, or use the method fe"],
    [settings.cellSize, "one cell size", "Set the accuracy or the degree"],
    [settings.accuracy < BEST_ACCURACY, `accuracy beyond ${BEST_ACCURACY.toExponential()} Ha/atom`],
  ];
  const [, what, remedy = USE_ELEMENTS] = refusals.find(([applies]) => applies) ?? [];
  if (what) throw new InputError(`Green iteration has no ${what}`, remedy);
  if (
    checkChoice("the iteration", iteration, ITERATIONS) === "block" && needsDeflation
  ) {
    throw new InputError(
      "subtraction, the eigenvalue update and the gauge shift belong to deflation",
      "Choose that iteration",
    );
  }
  if (settings.degree !== undefined) checkInteger("the degree of Green iteration", settings.degree, 2, 6);
  return {
    ...settings,
    iteration,
    quadrature: checkChoice("the quadrature", quadrature, QUADRATURES),
    eigenvalueUpdate: checkChoice("the eigenvalue update", eigenvalueUpdate ?? "gradient-free", EIGENVALUE_UPDATES),
    gaugeShift: checkRange("the gauge shift in hartree", gaugeShift ?? -0.5, -10, -0.05),
    history: HISTORY,
  };
}
