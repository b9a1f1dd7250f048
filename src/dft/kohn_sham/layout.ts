// How a Kohn-Sham run is spread over the ranks. Pools take k-points. In a pool, each domain has some ranks that take
// shares of its bands while an operator acts, and shares of its rows at all other times. A pool's fields are
// split into bricks.

import { InputError } from "../../core/errors.ts";
import { divisorsOf } from "../../core/integers.ts";
import type { Box } from "../../fem/box.ts";
import { bestCount, Brick } from "../../fem/brick.ts";
import { panelWidth } from "../../native/block.ts";
import { Ranks } from "../../native/ranks.ts";
import { bytesFor, type JobSize } from "./memory.ts";

/** Into how many parts each is split. Their product is the number of ranks. */
export interface DftLayout {
  /** The groups of ranks that each solve some of the k-points. */
  kpoints: number;
  /** The ranks of a domain, which share its bands. */
  bands: number;
  /** The parts of the mesh. */
  domains: number;
}

export interface Layout {
  counts: DftLayout;
  brick: Brick;
  /** In this pool: those with this domain, those with this share of the bands, and all. */
  bands: Ranks;
  domains: Ranks;
  pool: Ranks;
  /** The rank with this place in each pool. */
  pools: Ranks;
  /** All that have this brick, and so the same fields. */
  alike: Ranks;
}

export interface Work extends Pick<JobSize, "states" | "spins" | "spinors"> {
  box: Box;
  degree: number;
  kpoints: { isReal: boolean }[];
}

export const LAYOUT_KEYS = ["kpoints", "bands", "domains"] as const;

/** Beside the work on a real state: that on a complex one, and on the fields of one spin. */
const OF_COMPLEX = 2.2, OF_FIELDS = 12;
/** The cells' and projectors' share of a state's work, and the preconditioner's beside it. */
const OF_OPERATORS = 0.5, OF_PRECONDITIONER = 0.2;
/** What is added to that work: by halos if all cells lie at cuts, by shares of the bands, and by any split of a pool. */
const OF_HALOS = 0.2, OF_BANDS = 0.2, OF_SPLIT = 0.06;

/** The pool of each k-point. The dearest go first, each to the pool with the least so far. */
export function poolsOf(kpoints: Work["kpoints"], count: number): { owners: number[]; most: number; fullest: number } {
  const loads = Array<number>(count).fill(0), owners: number[] = [];
  for (const [k, { isReal }] of [...kpoints.entries()].sort(([, a], [, b]) => +a.isReal - +b.isReal)) {
    loads[owners[k] = loads.indexOf(Math.min(...loads))] += isReal ? 1 : OF_COMPLEX;
  }
  const most = Math.max(...loads);
  return { owners, most, fullest: loads.indexOf(most) };
}

/** Among those with the `wanted` counts: the fastest that fits in a rank's `free` bytes, or else the smallest. */
export function chooseLayout(ranks: number, work: Work, free: number, wanted: Partial<DftLayout> = {}): DftLayout {
  const { box, degree } = work, cells = cellsOf(box);
  const allowed = divisorsOf(ranks).flatMap((kpoints) =>
    divisorsOf(ranks / kpoints).map((bands) => ({ kpoints, bands, domains: ranks / kpoints / bands }))
  ).filter((counts) => LAYOUT_KEYS.every((key) => (wanted[key] ?? counts[key]) === counts[key]));
  if (allowed.length === 0) {
    throw new InputError(
      `the layout does not fit ${ranks} rank${ranks > 1 ? "s" : ""}`,
      "Give counts whose product is the number of ranks, or no layout",
    );
  }
  // Each rank needs a row of its own.
  const [best] = allowed.filter(({ bands, domains }) => bands <= Math.floor(cells / domains) * (degree - 1) ** 3)
    .map((counts) => ({ counts, time: timeOf(counts, work), bytes: Math.max(free, bytesFor(sizeOf(counts, work))) }))
    .sort((a, b) => a.bytes - b.bytes || a.time - b.time);
  if (best) return best.counts;
  throw new InputError(
    `a mesh of ${box.counts.join(" × ")} cells is too small for this layout`,
    "Give fewer domains and bands, or no layout",
  );
}

/** That of a rank in the pool with the most k-points. */
export function sizeOf({ kpoints, bands, domains }: DftLayout, work: Work): JobSize {
  const { box, degree } = work, cells = cellsOf(box), { owners, fullest } = poolsOf(work.kpoints, kpoints);
  const own = work.kpoints.filter((_, k) => owners[k] === fullest), real = own.filter(({ isReal }) => isReal).length;
  const unknowns = Math.ceil(cells / domains) * degree ** 3 / bands;
  const points = bestCount(box, bands * domains).share * cells * (degree + 2) ** 3;
  return { ...work, unknowns, others: cells * degree ** 3 - unknowns, points, real, complex: own.length - real };
}

export function layoutOf(ranks: Ranks, box: Box, counts: DftLayout): Layout {
  const { bands, domains } = counts, size = bands * domains, pool = ranks.split((index) => Math.floor(index / size));
  const brick = Brick.within(box, pool);
  return {
    counts,
    brick,
    bands: pool.split((index) => Math.floor(index / bands)),
    domains: pool.split((index) => index % bands),
    pool,
    pools: ranks.split((index) => index % size),
    alike: ranks.split((index) => index % brick.ranks.count),
  };
}

export function layoutOfOne(box: Box): Layout {
  return layoutOf(Ranks.ALONE, box, { kpoints: 1, bands: 1, domains: 1 });
}

function timeOf({ kpoints, bands, domains }: DftLayout, work: Work): number {
  const { box, states, spins, spinors } = work, cells = cellsOf(box), size = bands * domains;
  // Less than a cache line of vectors takes as long as a whole one.
  const lines = Math.ceil(states / panelWidth(Boolean(spinors), false));
  const ofOperators = Math.ceil(lines / bands) / lines, share = Math.ceil(cells / domains) / cells;
  const atCuts = Math.min(1, Math.min(3, Math.log2(domains)) / Math.cbrt(cells / domains));
  const ofState = share * (ofOperators * (OF_OPERATORS + OF_HALOS * atCuts) + (1 - OF_OPERATORS) / bands) +
    ((bands > 1 ? OF_BANDS : 0) + (size > 1 ? OF_SPLIT : 0)) / size +
    OF_PRECONDITIONER * Math.ceil(lines / 2 / size) / (lines / 2);
  const ofStates = poolsOf(work.kpoints, kpoints).most * states * (spinors ? 4 : spins) * ofState;
  return spins * OF_FIELDS * bestCount(box, size).share + ofStates;
}

function cellsOf({ counts }: Box): number {
  return counts.reduce((a, b) => a * b);
}
