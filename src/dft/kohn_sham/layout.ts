// How a Kohn-Sham run is spread over the ranks. Pools take k-points. In a pool, each domain has some ranks that take
// shares of its bands while an operator acts, and shares of its rows at all other times. A pool's fields are
// split into bricks.

import { InputError } from "../../core/errors.ts";
import { divisorsOf } from "../../core/integers.ts";
import type { Box } from "../../fem/box.ts";
import { bestCount, Brick } from "../../fem/brick.ts";
import { panelWidth } from "../../native/block.ts";
import { Ranks } from "../../native/ranks.ts";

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

interface Work {
  kpoints: { isReal: boolean }[];
  /** Of a k-point, and how many such sets each has. A spinor counts as four. */
  states: number;
  sets: number;
  spinors?: boolean;
}

/** Beside the work on a real state: that on a complex one, and on the fields of one spin. */
const OF_COMPLEX = 2.2, OF_FIELDS = 12;
/** The cells' and projectors' share of a state's work, and the preconditioner's beside it. */
const OF_OPERATORS = 0.5, OF_PRECONDITIONER = 0.2;
/** What is added to that work: by halos if all cells lie at cuts, by shares of the bands, and by any split of a pool. */
const OF_HALOS = 0.2, OF_BANDS = 0.2, OF_SPLIT = 0.06;

/** The pool of each k-point. The dearest go first, each to the pool with the least so far. */
export function poolsOf(kpoints: Work["kpoints"], count: number): { owners: number[]; most: number } {
  const loads = Array<number>(count).fill(0), owners: number[] = [];
  for (const [k, { isReal }] of [...kpoints.entries()].sort(([, a], [, b]) => +a.isReal - +b.isReal)) {
    loads[owners[k] = loads.indexOf(Math.min(...loads))] += isReal ? 1 : OF_COMPLEX;
  }
  return { owners, most: Math.max(...loads) };
}

/** The one that should take least time among those that have the `wanted` counts. */
export function chooseLayout(ranks: number, box: Box, work: Work, wanted: Partial<DftLayout> = {}): DftLayout {
  const all = divisorsOf(ranks).flatMap((kpoints) =>
    divisorsOf(ranks / kpoints).map((bands) => ({ kpoints, bands, domains: ranks / kpoints / bands }))
  ).filter((counts) =>
    Object.entries(wanted).every(([key, count]) => (count ?? counts[key as "bands"]) === counts[key as "bands"])
  );
  const [best] = all.map((counts) => ({ counts, time: timeOf(counts, box, work) })).sort((a, b) => a.time - b.time);
  if (best?.time < Infinity) return best.counts;
  throw new InputError(
    best
      ? `a mesh of ${box.counts.join(" × ")} cells cannot be cut into ${best.counts.domains} domains`
      : `the layout does not fit ${ranks} rank${ranks > 1 ? "s" : ""}`,
    best ? "Give fewer domains, or no layout" : "Give counts whose product is the number of ranks, or no layout",
  );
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

function timeOf({ kpoints, bands, domains }: DftLayout, box: Box, work: Work): number {
  const { states, sets, spinors } = work, cells = box.counts.reduce((a, b) => a * b), size = bands * domains;
  if (domains > cells) return Infinity;
  // Less than a cache line of vectors takes as long as a whole one.
  const lines = Math.ceil(states / panelWidth(Boolean(spinors), false));
  const ofOperators = Math.ceil(lines / bands) / lines, share = Math.ceil(cells / domains) / cells;
  const atCuts = Math.min(1, Math.min(3, Math.log2(domains)) / Math.cbrt(cells / domains));
  const ofState = share * (ofOperators * (OF_OPERATORS + OF_HALOS * atCuts) + (1 - OF_OPERATORS) / bands) +
    ((bands > 1 ? OF_BANDS : 0) + (size > 1 ? OF_SPLIT : 0)) / size +
    OF_PRECONDITIONER * Math.ceil(lines / 2 / size) / (lines / 2);
  const ofStates = poolsOf(work.kpoints, kpoints).most * states * (spinors ? 4 : 1) * ofState;
  return sets * (OF_FIELDS * bestCount(box, size).share + ofStates);
}
