export { type AnisotropyOptions, type AnisotropyResult, magneticAnisotropy } from "./anisotropy.ts";
export type { BandPath, BandPathOptions } from "./band_path.ts";
export { type BandOptions, type BandResult, bandStructure } from "./band_structure.ts";
export { type DynamicsOptions, type DynamicsResult, type DynamicsStep, molecularDynamics } from "./dynamics.ts";
export { type EosOptions, type EosResult, type EosStep, equationOfState } from "./equation_of_state.ts";
export { ipiClient, type IpiConnection, type IpiResult } from "./ipi.ts";
export { relax, type RelaxOptions, type RelaxResult, type RelaxStep } from "./relax.ts";
export type {
  ForceResult,
  ForceSource,
  Frame,
  Wanted,
  WorkflowOptions,
  WorkflowResult,
  WorkflowStep,
} from "./source.ts";
