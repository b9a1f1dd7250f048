import { COULOMB_KCAL } from "../atoms/units.ts";
import { Job, type JobOptions } from "../core/job.ts";
import { hexMesh } from "../fem/hex_mesh.ts";
import { meshEigenpairs } from "../fem/mesh_eigenpairs.ts";
import { Device, type DeviceOptions, instructionSets } from "../native/device.ts";
import { checkGpu, type GpuCheck } from "../native/gpu_check.ts";
import { libraryPath } from "../native/library.ts";
import { mpiVersion, Ranks } from "../native/ranks.ts";
import { checkMedium } from "../solvation/medium.ts";
import { solvationEnergy } from "../solvation/solvation_energy.ts";
import type { SumOptions } from "../summation/sum_options.ts";
import { planSum } from "../summation/sum_plan.ts";
import { type Arguments, type Command, type Outcome, table } from "./command.ts";

/** Each measures a relative error against an answer that is known without the native library. */
const SELF_TESTS: { name: string; limit: number; error(device: DeviceOptions): Promise<number> }[] = [
  { name: "direct sum", limit: 1e-13, error: (device) => sumError({ device, method: "direct" }) },
  { name: "multipole sum", limit: 1e-4, error: (device) => sumError({ device, method: "multipole", tolerance: 1e-4 }) },
  { name: "ion in salt water", limit: 1e-3, error: ionError },
  { name: "levels in a box", limit: 1e-8, error: boxError },
];

export const doctor: Command = {
  operands: [],
  description: "What Pafnuty found on this machine, and whether it computes correctly there.",
  flags: { time: { help: "also time each of the GPU's cases at a large size, beside the CPU" } },
  withoutDevice: true,

  async run(args: Arguments, options: JobOptions): Promise<Outcome> {
    const job = new Job(options), chosen = args.device(), selfTests = [];
    const gpu = await checkGpu(chosen.kind, args.has("time"), job), failed = gpu.gpuTests.some(({ passed }) => !passed);
    // The table says more of a faulty GPU than its refusal would.
    if (failed) delete chosen.kind;
    using device = new Device(chosen);
    for (const { name, limit, error } of SELF_TESTS) {
      const relativeError = await job.phase("test", name, () => error(chosen));
      selfTests.push({ name, passed: relativeError <= limit, relativeError, limit });
    }
    const ranks = Ranks.world(), { version, fault } = mpiVersion();
    const failures = ranks.sum(Number(failed || !selfTests.every(({ passed }) => passed)));
    const json = {
      libraryPath: libraryPath(),
      deno: Deno.version.deno,
      instructionSet: device.instructionSet,
      instructionSets: instructionSets(),
      threads: device.threads,
      mpi: version ?? `cannot be loaded, and only mpirun or srun needs it: ${fault}`,
      ...gpu,
      selfTests,
      passed: failures === 0,
      seconds: job.seconds(),
    };
    const text = table([
      ["Library", json.libraryPath],
      ["Deno", json.deno],
      ["Instruction set", `${json.instructionSet} (of ${json.instructionSets.join(", ")})`],
      ["Threads", String(json.threads)],
      ["MPI", json.mpi + (ranks.count > 1 ? `, ${ranks.count} ranks, of which this is the first` : "")],
      ["Devices", json.devices.join(", ")],
      ...gpuRows(gpu, args.has("time")),
      ...selfTests.map(({ name, passed, relativeError }): [string, string] => [
        `Test: ${name}`,
        `${passed ? "passed" : "FAILED"}, relative error ${relativeError.toExponential(1)}`,
      ]),
    ]);
    return {
      json,
      text,
      failure: json.passed
        ? undefined
        : `a self-test failed${
          ranks.count > 1 ? ` on ${failures} ranks` : ""
        }, so do not trust results from this build.`,
    };
  },
};

/** Only the cases that fail, unless they are timed. */
function gpuRows({ gpu, gpuTests }: GpuCheck, timed: boolean): [string, string][] {
  const rows: [string, string][] = [["GPU", gpu]],
    milliseconds = (seconds: number): string => `${(1e3 * seconds).toFixed(2)} ms`;
  for (const { name, passed, relativeError, cpuSeconds, gpuSeconds, fault } of gpuTests) {
    if (!passed) rows.push([`  ${name}`, `FAILED, ${fault ?? `relative error ${relativeError.toExponential(1)}`}`]);
    else if (timed) rows.push([`  ${name}`, `CPU ${milliseconds(cpuSeconds)}, GPU ${milliseconds(gpuSeconds)}`]);
  }
  const count = gpuTests.filter(({ passed }) => passed).length;
  if (gpuTests.length > 0) rows.push(["Test: GPU against CPU", `${count} of ${gpuTests.length} cases passed`]);
  return rows;
}

/** Alternating charges along a helix, against a plain loop. */
async function sumError(options: SumOptions): Promise<number> {
  const charges = new Float64Array(2000).map((_, k) => k % 3 - 0.8);
  const points = new Float64Array(3 * charges.length)
    .map((_, at) => [Math.cos(at), Math.sin(at - 1), at / 200][at % 3]);
  using plan = await planSum(points, options);
  const { potentials } = await plan.apply({ charges });
  let error = 0, norm = 0;
  for (let i = 0; i < points.length; i += 3 * 7) {
    let exact = 0;
    for (let j = 0; j < points.length; j += 3) {
      if (j === i) continue;
      exact += charges[j / 3] /
        Math.hypot(points[i] - points[j], points[i + 1] - points[j + 1], points[i + 2] - points[j + 2]);
    }
    error += (potentials[i / 3] - exact) ** 2;
    norm += exact ** 2;
  }
  return Math.sqrt(error / norm);
}

/** Against ΔG = q²/(2a) (1/(ε_out (1 + κa)) - 1/ε_in). */
async function ionError(device: DeviceOptions): Promise<number> {
  const radius = 2, { epsIn, epsOut, kappa } = checkMedium({});
  const ion = { positions: new Float64Array(3), charges: Float64Array.of(1), radii: Float64Array.of(radius) };
  const exact = COULOMB_KCAL / (2 * radius) * (1 / (epsOut * (1 + kappa * radius)) - 1 / epsIn);
  return Math.abs((await solvationEnergy(ion, { device, scale: 4 })).solvationEnergy / exact - 1);
}

/** In a cube of side π, the levels are ½(l² + m² + n²). */
async function boxError(device: DeviceOptions): Promise<number> {
  const mesh = hexMesh({ box: Math.PI, divisions: 2, degree: 7 });
  const { eigenvalues } = await meshEigenpairs(mesh, 0, { device, count: 4 });
  return Math.max(...eigenvalues.map((level, k) => Math.abs(level / (k === 0 ? 1.5 : 3) - 1)));
}
