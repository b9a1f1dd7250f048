// What a launcher's environment variables say of this process. Reading them needs no MPI.

import { exists, setting } from "./libc.ts";

export interface Launch {
  index: number;
  /** Some launchers do not say. */
  count?: number;
  /** Set if Open MPI cannot join the processes of this launcher: what that is. */
  foreign?: string;
}

/** With the value "off", each process works alone. */
export const MPI_SWITCH = "PAFNUTY_MPI";

let found: { launch?: Launch } | undefined;

/** Nothing unless the process may be one of several. */
export function launch(): Launch | undefined {
  return (found ??= { launch: readLaunch() }).launch;
}

/** The same for code that may run without the native library, and so must not ask for its permission. */
export function knownLaunch(): Launch | undefined {
  return found || Deno.permissions.querySync({ name: "ffi" }).state === "granted" && Deno.build.os === "linux"
    ? launch()
    : undefined;
}

/**
 * Under `mpirun` or `srun`, every rank runs the whole script. This is true on one of them, which should print and write
 * for all. Without a launcher it is always true.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { isFirstRank, parsePqr, solvationEnergy } from "@pafnuty/pafnuty";
 *
 * const result = await solvationEnergy(parsePqr("ATOM 1 NA ION 1 0.0 0.0 0.0 1.0 2.0"));
 * if (isFirstRank()) console.log(result.solvationEnergy);
 * assert(isFirstRank());
 * ```
 */
export function isFirstRank(): boolean {
  return (launch()?.index ?? 0) === 0;
}

/** Open MPI takes a fifth of a second to try its drivers of fabrics. One host that has none is spared that. */
export function quickStart(): Record<string, string> {
  const isOneHost = (numberOf("OMPI_COMM_WORLD_LOCAL_SIZE") ?? NaN) === launch()?.count;
  return isOneHost && !["/dev/infiniband", "/dev/cxi0"].some(exists) ? { OMPI_MCA_mtl: "^psm,psm2,ofi" } : {};
}

// A launcher that runs within a step of Slurm's passes that step's variables on, so they come last.
function readLaunch(): Launch | undefined {
  if (setting(MPI_SWITCH)?.toLowerCase() === "off") return undefined;
  const tasks = numberOf("SLURM_STEP_NUM_TASKS");
  const launchers: [index: string, count?: number, foreign?: string][] = [
    ["OMPI_COMM_WORLD_RANK", numberOf("OMPI_COMM_WORLD_SIZE")],
    ["PMIX_RANK", tasks],
    ["PMI_RANK", numberOf("PMI_SIZE") ?? 1, "another MPI's launcher"],
    ["MV2_COMM_WORLD_RANK", numberOf("MV2_COMM_WORLD_SIZE") ?? 1, "MVAPICH's launcher"],
    ["SLURM_PROCID", tasks ?? 1, "srun without PMIx"],
  ];
  const [index, count, foreign] = launchers.find(([name]) => numberOf(name) !== undefined) ?? [];
  return index === undefined || count === 1 ? undefined : { index: numberOf(index)!, count, foreign };
}

function numberOf(name: string): number | undefined {
  const text = setting(name);
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : undefined;
}
