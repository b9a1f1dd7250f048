// Whether a checkpoint belongs to a run, and its density on that run's mesh.

import { symbolOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import type { Structure } from "../atoms/structure.ts";
import { scale } from "../core/arrays.ts";
import { InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import { Box } from "../fem/box.ts";
import { PointGrid } from "../fem/point_grid.ts";
import { AXES, dot } from "../linalg/matrix3.ts";
import { onFirst } from "../native/first_rank.ts";
import { Ranks } from "../native/ranks.ts";
import {
  type Checkpoint,
  decodeCheckpoint,
  encodeCheckpoint,
  type Identity,
  START_AFRESH,
} from "./checkpoint_bytes.ts";
import { geometryOf, isSame } from "./identity.ts";
import type { Ions } from "./ions.ts";
import type { DftSettings } from "./options.ts";
import { kineticIdentityOf } from "./orbital_free/options.ts";
import { resampling } from "./resampling.ts";
import { spinsOf, type System, totalOf } from "./system.ts";

/** In bohr: where a pseudopotential is sampled, to be known again. */
const RADII = [0.5, 1, 2];

/** The names are part of the format. Settings that only change the way to the result are left out. */
export function identityOf(structure: Structure, { pseudos, functional }: Ions, settings: DftSettings): Identity {
  const { periodic, moments } = structure;
  const chosen = (value?: number): string => String(value ?? "automatic");
  return {
    "method": settings.method,
    ...geometryOf(structure),
    "kind of ions": pseudos ? "pseudopotentials" : "bare nuclei",
    "functional": functional.toSorted().join(" + "),
    ...Object.fromEntries(
      (pseudos ?? []).map((pseudo) => [`pseudopotential of ${symbolOf(pseudo.atomicNumber)}`, samplesOf(pseudo)]),
    ),
    "charge": String(settings.charge),
    "spin": settings.spin + (settings.spinAxis ? ` along ${settings.spinAxis}` : "") +
      (settings.soc ? " with spin-orbit coupling" : ""),
    "set of starting moments": settings.spin === "none" ? [] : [...moments ?? []],
    "grid of k-points": settings.kpoints.join(),
    "shift of the k-points": settings.kshift.map((shift, axis) => periodic[axis] ? shift : 0).join(),
    "temperature": String(settings.temperature),
    "accuracy": String(settings.accuracy),
    "degree": chosen(settings.degree),
    "cell size": chosen(settings.cellSize),
    "vacuum": chosen(settings.vacuum),
    ...settings.method === "green" && { "quadrature": settings.green?.quadrature ?? "near-cells" },
    ...kineticIdentityOf(settings),
  };
}

function samplesOf({ valence, local, channels, coreDensity }: Pseudopotential): number[] {
  const nonlocal = (r: number): number =>
    channels.flatMap(({ projectors, coupling }) =>
      coupling.flatMap((row, i) => row.map((entry, k) => entry * projectors[i].value(r) * projectors[k].value(r)))
    ).reduce((a, b) => a + b, 0);
  return [valence, ...RADII.flatMap((r) => [local.value(r), nonlocal(r), coreDensity?.value(r) ?? 0])];
}

export async function openCheckpoint(
  { content, file }: NonNullable<DftSettings["resume"]>,
  identity: Identity,
): Promise<Checkpoint> {
  const checkpoint = await decodeCheckpoint(content, file);
  for (const [name, own] of Object.entries(identity)) {
    const saved = name === "method"
      ? (checkpoint.cuboids ? "green" : checkpoint.identity.method ?? "fe")
      : checkpoint.identity[name];
    if (isSame(saved, own)) continue;
    const values = typeof own === "string" ? `: ${saved}, not ${own}` : "";
    throw new InputError(`the checkpoint is of a run with another ${name}${values}`, START_AFRESH, { file });
  }
  return checkpoint;
}

/** The saved cells and order may be any, and the box too if its edges are parallel to the system's. */
export function resumedDensity(system: System, checkpoint: Checkpoint, file?: string): Float64Array {
  const { device, grid, electrons } = system, { origin, edges, breaks, boundaries } = checkpoint.box!;
  const saved = new PointGrid(new Box(origin, edges, breaks, boundaries), checkpoint.order);
  const stretch = saved.box.duals.map((dual) => grid.box.edges.map((edge) => dot(dual, edge)));
  if (AXES.some((a) => AXES.some((b) => a !== b && Math.abs(stretch[a][b]) > 1e-5))) {
    throw new InputError("the checkpoint's box has other axes than this run's", START_AFRESH, { file });
  }
  const offsets = saved.box.fractionsOf(...grid.box.origin);
  const planes = grid.axes.map(({ points }, axis) => points.map((x) => offsets[axis] + stretch[axis][axis] * x));
  using map = resampling(device, saved, planes);
  const density = new Float64Array(system.spins * grid.count), parts = spinsOf(system, density);
  spinsOf({ ...system, grid: saved }, checkpoint.density).forEach((part, spin) => parts[spin].set(map.of(part)));
  return scale(density, electrons / grid.integral(totalOf(system, density)));
}

/** For a method on a grid. All ranks take part if the first has an `onCheckpoint`, which only that one calls. */
export async function saveStep(
  { grid, spins }: System,
  state: Pick<Checkpoint, "identity" | "vacuum" | "widenings" | "steps">,
  densityOf: () => Float64Array,
  { onCheckpoint }: Pick<DftSettings, "onCheckpoint">,
  job: Job,
): Promise<void> {
  const world = Ranks.world(), saves = world.index === 0 && onCheckpoint !== undefined, { steps } = state;
  // A step that has gone wrong must not replace the last good one.
  if (!world.max(Number(saves)) || !Number.isFinite(steps.at(-1)!.error)) return;
  await job.phase("checkpoint", `step ${steps.length}`, async () => {
    const { origin, edges, breaks, boundaries } = grid.box, density = grid.gather(densityOf())!;
    const box = { origin, edges, breaks, boundaries }, order = grid.rule.points.length;
    const save = async (): Promise<void> =>
      void await onCheckpoint!(await encodeCheckpoint({ ...state, box, order, spins, density }));
    await onFirst(world, save, job.signal);
  });
}
