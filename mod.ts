/**
 * Electrostatics and electronic structure. This module has everything: the subjects, which are also subpaths, and the
 * errors and options that they share. Importing it does no I/O; the first computation loads the native library, and
 * needs `--allow-ffi`.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { InputError, parsePqr, solvationEnergy } from "@pafnuty/pafnuty";
 *
 * const ion = parsePqr("ATOM 1 NA ION 1 0.0 0.0 0.0 1.0 2.0");
 * assert((await solvationEnergy(ion, { salt: 0.1 })).solvationEnergy < -80);
 * await assert.rejects(solvationEnergy(ion, { salt: -1 }), InputError);
 * ```
 *
 * @module
 */

export { ConvergenceError, InputError, NativeError } from "./src/core/errors.ts";
export type { JobOptions, Progress } from "./src/core/job.ts";
export type { DeviceOptions } from "./src/native/device.ts";
export { isFirstRank } from "./src/native/launch.ts";
export * from "./src/dft/mod.ts";
export * from "./src/eigen/mod.ts";
export * from "./src/fem/mod.ts";
export * from "./src/formats/mod.ts";
export * from "./src/solvation/mod.ts";
export * from "./src/summation/mod.ts";
