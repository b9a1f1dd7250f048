/**
 * Ground states of molecules, wires, slabs and crystals, by Kohn-Sham density functional theory. The readers of their
 * files, `parseStructure` and `parsePseudopotential`, are with the other formats.
 *
 * @module
 */

export { Calculator } from "./calculator.ts";
export type { DftFieldOptions, DftFields, OrbitalChoice } from "./fields.ts";
export type { GreenOptions } from "./green/options.ts";
export { groundState } from "./ground_state.ts";
export type { Pseudopotential, Structure } from "./inputs.ts";
export type { DftLayout } from "./kohn_sham/layout.ts";
export type { DftOptions } from "./options.ts";
export { goodwinNeedsHeine } from "./orbital_free/goodwin_needs_heine.ts";
export type { OrbitalFreeOptions } from "./orbital_free/options.ts";
export type { DftResult } from "./result.ts";
export type { ScfStep } from "./scf.ts";
export * from "./workflows/mod.ts";
