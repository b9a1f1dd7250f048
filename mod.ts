/**
 * Electrostatics and electronic structure. In solvation, lengths are in Å, charges in e and energies in kcal/mol.
 *
 * @module
 */

export type { Molecule } from "./src/atoms/molecule.ts";
export { ConvergenceError, InputError, NativeError } from "./src/core/errors.ts";
export type { Progress } from "./src/core/job.ts";
export { parseMsms } from "./src/formats/msms.ts";
export { parsePqr } from "./src/formats/pqr.ts";
export type { DeviceOptions } from "./src/native/device.ts";
export { solvationEnergy, type SolvationOptions } from "./src/solvation/solvation_energy.ts";
export { bindingEnergy, type BindingOptions, type BindingResult } from "./src/solvation/binding_energy.ts";
export type { SolvationResult } from "./src/solvation/solvation_result.ts";
export { type PotentialOptions, solvationPotential } from "./src/solvation/potential.ts";
export type { SurfaceMesh } from "./src/surface/mesh.ts";
export { molecularSurface, type SurfaceOptions, type SurfaceResult } from "./src/surface/molecular_surface.ts";
export type { Grid } from "./src/summation/grid.ts";
export type { SumKernel } from "./src/summation/kernel_choice.ts";
export type { SumMethod } from "./src/summation/plan.ts";
export type { Fields, Strengths } from "./src/summation/strengths.ts";
export type { ApplyOptions, SumOptions } from "./src/summation/sum_options.ts";
export { planSum, type SumPlan, type SumReport } from "./src/summation/sum_plan.ts";
export { eigenpairs, type MatrixEigenOptions } from "./src/eigen/eigenpairs.ts";
export type { DenseMatrix, Matrix, MatrixFunction, SparseMatrix } from "./src/eigen/matrix.ts";
export type { EigenResult } from "./src/eigen/options.ts";
export { parseMatrixMarket } from "./src/formats/matrix_market.ts";
export type { Field } from "./src/fem/field.ts";
export { hexMesh, type MeshOptions } from "./src/fem/hex_mesh.ts";
export type { HexMesh } from "./src/fem/mesh.ts";
export { type MeshEigenOptions, meshEigenpairs } from "./src/fem/mesh_eigenpairs.ts";
export { type PoissonOptions, type PoissonResult, solvePoisson } from "./src/fem/poisson.ts";
