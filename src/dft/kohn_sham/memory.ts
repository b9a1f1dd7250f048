import { InputError } from "../../core/errors.ts";
import type { Device } from "../../native/device.ts";
import { Ranks } from "../../native/ranks.ts";

/** Of this rank's part. */
export interface JobSize {
  unknowns: number;
  /** The unknowns and the k-points of all ranks. */
  whole?: number;
  kpoints?: number;
  points: number;
  states: number;
  spins: number;
  spinors?: boolean;
  /** How many k-points have real orbitals, and how many complex ones. */
  real: number;
  complex: number;
}

/** In bytes: for each entry of the orbitals being solved, each unknown of a k-point, each point of a spin, and each of other ranks' unknowns, which the preconditioner has too. */
const OF_WORK = 44, OF_OPERATORS = 110, OF_FIELDS = 420, OF_OTHERS = 330;

export function checkMemory(
  device: Device,
  { unknowns, whole = unknowns, points, states, spins, spinors, real, complex, kpoints = real + complex }: JobSize,
): void {
  const ofEntry = spinors
    ? 4 * (8 * (real + complex) + OF_WORK)
    : 8 * spins * (real + 2 * complex) + OF_WORK * (complex > 0 ? 2 : 1);
  const orbitals = unknowns * states * ofEntry;
  const world = Ranks.world(), free = device.over(world).freeMemory();
  const needed = world.max(
    orbitals + OF_OPERATORS * unknowns * (real + complex) + OF_FIELDS * spins * points + OF_OTHERS * (whole - unknowns),
  );
  if (needed <= free) return;
  const gibibytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toPrecision(2))} GiB`;
  throw new InputError(
    `${states} states at ${kpoints} k-points need ${gibibytes(needed)} of memory or more${
      world.count > 1 ? " on a rank" : ""
    }, and ${gibibytes(free)} are free`,
    "Use fewer atoms or k-points, or a looser accuracy",
  );
}
