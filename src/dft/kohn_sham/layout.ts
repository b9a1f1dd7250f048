// How a Kohn-Sham run is spread over the ranks. Pools take k-points. In a pool, each domain has some ranks that take
// shares of its bands while an operator acts, and shares of its rows at all other times.

import { InputError } from "../../core/errors.ts";
import { divisorsOf } from "../../core/integers.ts";
import type { Box } from "../../fem/box.ts";
import { bestShape, Domain } from "../../fem/domain.ts";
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
  domain: Domain;
  /** Those of this domain in this pool, and all of the pool. */
  bands: Ranks;
  pool: Ranks;
  /** The rank with this place in each pool. */
  pools: Ranks;
  /** All that have this domain, and so the same fields. */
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
/** The operators' share of a state's work, and what taking its shares adds to it. */
const OF_OPERATORS = 0.5, OF_SHARES = 0.06;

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
      ? `a mesh of ${box.counts.join(" × ")} cells cannot be cut into ${best.counts.domains} bricks`
      : `the layout does not fit ${ranks} rank${ranks > 1 ? "s" : ""}`,
    best ? "Give fewer domains, or no layout" : "Give counts whose product is the number of ranks, or no layout",
  );
}

export function layoutOf(ranks: Ranks, box: Box, counts: DftLayout): Layout {
  const { bands, domains } = counts, size = bands * domains, pool = ranks.split((index) => Math.floor(index / size));
  return {
    counts,
    domain: new Domain(box, pool.split((index) => index % bands)),
    bands: pool.split((index) => Math.floor(index / bands)),
    pool,
    pools: ranks.split((index) => index % size),
    alike: ranks.split((index) => Math.floor(index % size / bands)),
  };
}

export function layoutOfOne(box: Box): Layout {
  return layoutOf(Ranks.ALONE, box, { kpoints: 1, bands: 1, domains: 1 });
}

function timeOf({ kpoints, bands, domains }: DftLayout, box: Box, work: Work): number {
  const { states, sets, spinors } = work, share = bestShape(box, domains)?.share ?? Infinity;
  // Half a panel takes as long as any less.
  const unit = panelWidth(Boolean(spinors), false),
    ofOperators = Math.ceil(states / unit / bands) / Math.ceil(states / unit);
  const ofState = OF_OPERATORS * ofOperators + (1 - OF_OPERATORS + (bands > 1 ? OF_SHARES : 0)) / bands +
    (bands * domains > 1 ? OF_SHARES / (bands * domains) / share : 0);
  return share * sets * (OF_FIELDS + poolsOf(work.kpoints, kpoints).most * states * (spinors ? 4 : 1) * ofState);
}
