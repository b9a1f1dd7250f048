import { largestSize } from "../core/arrays.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import { Job, JOB_KEYS, type JobOptions } from "../core/job.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../core/validate.ts";
import { cg } from "../linalg/cg.ts";
import { Block } from "../native/block.ts";
import { Device, type DeviceOptions } from "../native/device.ts";
import { loadLibrary } from "../native/library.ts";
import { Ranks } from "../native/ranks.ts";
import { planSumOver } from "../summation/sum_plan.ts";
import type { Quadrature } from "./element.ts";
import { type Field, nodeValues, quadratureFor, weightedValues } from "./field.ts";
import { Helmholtz, PRECONDITIONERS } from "./helmholtz.ts";
import { type HexMesh, Mesh } from "./mesh.ts";
import type { Space } from "./space.ts";

/** The settings of {@link solvePoisson}. */
export interface PoissonOptions extends JobOptions {
  /** With κ above 0 it is Helmholtz's equation. Default 0. */
  kappa?: number;
  /** The values on Dirichlet faces. With "isolated" they are those of the source alone in all space. Default 0. */
  boundary?: Field | "isolated";
  /** The relative residual. Default 1e-10. */
  tolerance?: number;
  /** Default: "lobatto" for a source that is given at the nodes, and otherwise "gauss". */
  quadrature?: Quadrature;
  /** Default "multigrid". */
  preconditioner?: "multigrid" | "chebyshev-jacobi" | "jacobi";
  /** A solution to start from. */
  guess?: Float64Array;
  /** Default 5000. */
  maxIterations?: number;
  /** Where to compute. */
  device?: DeviceOptions;
}

/** A solution, and how it was found. */
export interface PoissonResult {
  /** At the mesh's nodes. */
  values: Float64Array;
  /** With no Dirichlet face and no κ, this mean of the source is taken from it, and the solution's mean is zero. */
  background: number;
  /** False only in the `best` of a ConvergenceError. */
  converged: boolean;
  /** Of the conjugate gradients. */
  iterations: number;
  /** Relative to the right-hand side. */
  residual: number;
  /** What the user should know about this result. */
  notes: string[];
  /** Wall time by phase, and `total`. */
  seconds: Record<string, number>;
}

const KEYS = ["kappa", "boundary", "tolerance", "quadrature", "preconditioner", "guess", "maxIterations", "device"];

/**
 * Solves -∇²u + κ²u = source. For the potential of a density ρ in atomic units, the source is 4πρ.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { hexMesh, solvePoisson } from "@pafnuty/pafnuty/fem";
 *
 * const mesh = hexMesh({ box: Math.PI, divisions: 2 });
 * const { values } = await solvePoisson(mesh, (x, y, z) => 3 * Math.cos(x) * Math.cos(y) * Math.cos(z));
 * assert(Math.abs(mesh.evaluate(values, [0, 0, 0])[0] - 1) < 1e-6);
 * ```
 */
export async function solvePoisson(
  mesh: HexMesh,
  source: Field,
  options: PoissonOptions = {},
): Promise<PoissonResult> {
  checkKeys(options, [...KEYS, ...JOB_KEYS]);
  Mesh.check(mesh);
  const { unknowns, nodes } = mesh, { boundary } = options, job = new Job(options);
  const kappa = checkRange("kappa", options.kappa ?? 0, 0, 1e30),
    quadrature = quadratureFor(source, options.quadrature);
  const tolerance = checkRange("the tolerance", options.tolerance ?? 1e-10, 1e-15, 0.5);
  const kind = checkChoice("the preconditioner", options.preconditioner ?? "multigrid", PRECONDITIONERS);
  const maxIterations = checkInteger("the iteration limit", options.maxIterations ?? 5000, 1, 1e9);
  checkBoundary(mesh, boundary);
  const values = nodeValues(mesh, "the guess", options.guess ?? 0), notes: string[] = [];
  await loadLibrary(job);
  using device = new Device(options.device);
  using problem = await job.phase("setup", "operator", () => new Helmholtz(device, mesh, quadrature, kappa * kappa));
  const load = await job.phase("setup", "source", () => loadOf(problem.space, source, quadrature, notes, boundary));

  // With no Dirichlet face the constant is a mode, and is dealt with exactly: a tiny κ would otherwise magnify rounding.
  const meanOf = (weighted: Float64Array): number => weighted.reduce((a, b) => a + b, 0) / mesh.box.volume;
  const closed = unknowns === nodes, mean = closed ? meanOf(load) : 0;
  for (let pass = 0, rest = mean; closed && pass < 2; pass++, rest = meanOf(load)) {
    for (let node = 0; node < nodes; node++) load[node] -= rest * mesh.weights[node];
  }
  const fixed = boundary === "isolated"
    ? await job.phase("boundary", "summing", () => freeSpaceValues(mesh, load, kappa, tolerance, options))
    : nodeValues(mesh, "the boundary value", boundary ?? 0, unknowns);
  values.set(fixed.subarray(unknowns), unknowns);

  using b = Block.from(device, load);
  using x = Block.from(device, values.subarray(0, unknowns));
  if (!closed) {
    using lifted = Block.from(device, fixed);
    problem.matrix.update(lifted, b, { alpha: -1, gamma: 1 });
  }
  // Squares of the entries must neither overflow nor vanish.
  const unit = 2 ** Math.round(Math.log2(largestSize(b.read()) || 1));
  for (const block of [b, x]) block.mix([block], [1 / unit]);
  const preconditioner = await job.phase("setup", "preconditioner", () => problem.preconditioner(kind));
  const outcome = await job.phase("solve", `${unknowns} unknowns`, () =>
    cg(problem.matrix, b, x, {
      tolerance,
      maxIterations,
      preconditioner,
      onIteration: (iteration: number, residual: number): Promise<void> =>
        job.report(
          Math.log(residual) / Math.log(tolerance),
          `iteration ${iteration}, residual ${residual.toExponential(1)}`,
        ),
    }));
  const solution = x.read();
  // Flat or graded cells leave a residual from rounding alone, which only a tolerance of the user's own must be below.
  const rounded = !outcome.converged && outcome.residual < roundingOf(problem, quadrature, kappa, solution, b);
  if (rounded && options.tolerance === undefined) {
    outcome.converged = true;
    notes.push(`Rounding on this mesh leaves the residual ${outcome.residual.toExponential(1)}. The result stands.`);
  }
  values.set(solution.map((value) => value * unit));
  if (closed) {
    const offset = (kappa > 0 ? mean / kappa ** 2 : 0) -
      meanOf(values.map((value, node) => value * mesh.weights[node]));
    for (let node = 0; node < nodes; node++) values[node] += offset;
  }
  const result = { values, background: kappa > 0 ? 0 : mean, ...outcome, notes, seconds: job.seconds() };
  if (outcome.converged) return result;
  const reached = `the residual is ${outcome.residual.toExponential(1)} after ${outcome.iterations} iterations`;
  const remedy = rounded
    ? "That is the rounding on this mesh: ask for a looser tolerance"
    : "Allow more iterations, or use cells that are less flat";
  throw new ConvergenceError(`CG did not converge: ${reached}. ${remedy}.`, result);
}

/** The relative residual that rounding in one product can leave. */
function roundingOf({ space }: Helmholtz, quadrature: Quadrature, kappa: number, x: Float64Array, b: Block): number {
  const squares = space.diagonal(quadrature, kappa * kappa).reduce(
    (sum, entry, node) => sum + (entry * x[node]) ** 2,
    0,
  );
  return 30 * Number.EPSILON * Math.sqrt(squares / b.realDots()[0]);
}

function checkBoundary({ box, unknowns, nodes }: Mesh, boundary: PoissonOptions["boundary"]): void {
  if (typeof boundary === "string") checkChoice("the boundary", boundary, ["isolated"]);
  if (boundary === "isolated" && box.boundaries.some((kind) => kind !== "dirichlet")) {
    throw new InputError("an isolated source needs Dirichlet faces all round", "Make the mesh with those");
  }
  if (boundary !== undefined && unknowns === nodes) {
    throw new InputError("the mesh has no Dirichlet face to take boundary values", "Leave them out");
  }
}

/** The integral of the source times each unknown's polynomial. */
function loadOf(space: Space, source: Field, quadrature: Quadrature, notes: string[], boundary: unknown): Float64Array {
  const { mesh, device } = space, weighted = weightedValues(mesh, "the source", source, quadrature);
  let load = weighted.subarray(0, mesh.unknowns);
  if (quadrature === "gauss") {
    using product = space.operator({ quadrature, weighted });
    using ones = Block.from(device, new Float64Array(mesh.nodes).fill(1));
    using integrals = new Block(device, mesh.unknowns);
    product.apply(ones, integrals);
    load = integrals.read();
  }
  if (boundary !== "isolated") return load;
  const lost = weighted.reduce((a, b) => a + b, 0) - load.reduce((a, b) => a + b, 0);
  if (Math.abs(lost) > 1e-6 * weighted.reduce((a, b) => a + Math.abs(b), 0)) {
    notes.push(
      "The source reaches the faces of the box, where it is cut off. The result does not stand for one that goes on.",
    );
  }
  return load;
}

/** ∫ f exp(-κr)/(4πr) at the fixed nodes, by multipoles of the source's parts: one expansion would need a round box. */
async function freeSpaceValues(
  { positions, unknowns, nodes }: Mesh,
  load: Float64Array,
  kappa: number,
  tolerance: number,
  { signal, device }: PoissonOptions,
): Promise<Float64Array> {
  using plan = await planSumOver(Ranks.ALONE, positions.subarray(0, 3 * unknowns), {
    targets: positions.subarray(3 * unknowns),
    kernel: kappa > 0 ? { name: "yukawa", kappa } : { name: "coulomb" },
    tolerance: Math.min(1e-3, Math.max(1e-8, 100 * tolerance)),
    signal,
    device,
  });
  // Around a round, neutral source the terms cancel to nothing, and then no sum has a small relative error. Adding the
  // sizes' own potential and taking it off again makes the tolerance relative to that.
  const sizes = load.map((value) => 2 * Math.abs(value)), raised = load.map((value, node) => value + sizes[node]);
  const { fields } = await plan.applyMany([{ charges: raised }, { charges: sizes }], { signal });
  const values = new Float64Array(nodes);
  values.set(
    fields[0].potentials.map((potential, at) => (potential - fields[1].potentials[at]) / (4 * Math.PI)),
    unknowns,
  );
  return values;
}
