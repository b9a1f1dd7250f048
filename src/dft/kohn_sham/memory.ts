import { InputError } from "../../core/errors.ts";
import type { Device } from "../../native/device.ts";

export interface JobSize {
  unknowns: number;
  points: number;
  states: number;
  spins: number;
  spinors?: boolean;
  /** How many k-points have real orbitals, and how many complex ones. */
  real: number;
  complex: number;
}

/** In bytes: for each entry of the orbitals being solved, each unknown of a k-point, and each point of a spin. */
const OF_WORK = 44, OF_OPERATORS = 110, OF_FIELDS = 420;

export function checkMemory(
  device: Device,
  { unknowns, points, states, spins, spinors, real, complex }: JobSize,
): void {
  const ofEntry = spinors
    ? 4 * (8 * (real + complex) + OF_WORK)
    : 8 * spins * (real + 2 * complex) + OF_WORK * (complex > 0 ? 2 : 1);
  const orbitals = unknowns * states * ofEntry;
  const needed = orbitals + OF_OPERATORS * unknowns * (real + complex) + OF_FIELDS * spins * points,
    free = device.freeMemory();
  if (needed <= free) return;
  const gibibytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toPrecision(2))} GiB`;
  throw new InputError(
    `${states} states at ${real + complex} k-points need ${gibibytes(needed)} of memory or more, and ${
      gibibytes(free)
    } are free`,
    "Use fewer atoms or k-points, or a looser accuracy",
  );
}
