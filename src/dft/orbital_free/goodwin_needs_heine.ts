import { valenceShellsOf } from "../../atoms/configuration.ts";
import type { Pseudopotential } from "../../atoms/pseudopotential.ts";
import { potentialFromTransform } from "../../atoms/reciprocal_potential.ts";
import { SHORT_NAMES } from "../functional.ts";
import type * as inputs from "../inputs.ts";

const ALUMINIUM = 13, CHARGE = 3, RADIUS = 1.15, DEPTH = 0.1107, CUTOFF = 3.5;
/** In 1/bohr. */
const STEP = 0.02, POINTS = 500;

/**
 * The local pseudopotential of aluminium by Goodwin, Needs and Heine, for the orbital-free method. In atomic units it is
 * V(q) = -(4π/q²) [(Z - A R) cos qR + (A/q) sin qR] exp(-(q/3.5)⁶), with Z = 3, R = 1.15 and A = 0.1107.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { goodwinNeedsHeine } from "@pafnuty/pafnuty";
 *
 * assert(goodwinNeedsHeine().atomicNumber === 13 && goodwinNeedsHeine().valence === 3);
 * ```
 */
export function goodwinNeedsHeine(): inputs.Pseudopotential {
  const values = Array.from({ length: POINTS }, (_, k) => {
    const q = k * STEP, form = (CHARGE - DEPTH * RADIUS) * Math.cos(q * RADIUS) + DEPTH / q * Math.sin(q * RADIUS);
    return -4 * Math.PI / (q * q) * form * Math.exp(-((q / CUTOFF) ** 6));
  });
  const pseudo: Pseudopotential = {
    atomicNumber: ALUMINIUM,
    valence: CHARGE,
    functional: { label: "LDA", libxc: SHORT_NAMES.pz },
    local: potentialFromTransform(values, STEP, CHARGE),
    channels: [],
    orbitals: [],
    shells: valenceShellsOf(ALUMINIUM, CHARGE),
    origin: { entry: "Goodwin-Needs-Heine" },
    warnings: [],
  };
  return pseudo;
}
