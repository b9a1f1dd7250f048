/**
 * Electrostatics of molecules. Lengths are in Å, charges in e and energies in kcal/mol.
 *
 * @module
 */

export type { Molecule } from "./src/atoms/molecule.ts";
export { ConvergenceError, InputError, NativeError } from "./src/core/errors.ts";
export type { Progress } from "./src/core/job.ts";
export { parseMsms } from "./src/formats/msms.ts";
export { parsePqr } from "./src/formats/pqr.ts";
export type { DeviceOptions } from "./src/native/device.ts";
export { solvationEnergy, type SolvationOptions, type SolvationResult } from "./src/solvation/solvation_energy.ts";
export type { SurfaceMesh } from "./src/surface/mesh.ts";
export { molecularSurface, type SurfaceOptions, type SurfaceResult } from "./src/surface/molecular_surface.ts";
