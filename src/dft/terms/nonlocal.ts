// The separable part of the pseudopotentials. A projector χ enters by its integral with each node's shape function.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { smoothed } from "../../atoms/radial_smoothing.ts";
import type { DomainSpace } from "../../fem/domain_space.ts";
import { ruleOf } from "../../fem/element.ts";
import { PointGrid } from "../../fem/point_grid.ts";
import type { Shapes, SphereFunctions, SphereIntegrals, Spheres } from "../../fem/spheres.ts";
import { vectorAt } from "../../linalg/matrix3.ts";
import type { Basis } from "../kohn_sham/basis.ts";
import { type AtomProjectors, type Patch, Projectors } from "../projectors.ts";
import { remembered } from "../species.ts";
import { spheresOf, type System } from "../system.ts";
import { spinCouplingOf } from "./spin_coupling.ts";

export interface NodePatch extends Patch {
  /** Each row's place among the atom's integrals. */
  nodes: Int32Array;
}

interface AtomIntegrals extends AtomProjectors {
  atom: number;
  patches: NodePatch[];
}

/** Projectors are smoothed from this multiple of the nodes' shortest wave on. */
const SMOOTHING = 1.3;
/** Their Gauss points for each node along an edge. */
const POINTS = 3;
/** A node whose integrals are all below this share of the atom's largest is left out. */
const NEGLIGIBLE = 1e-6;
/** They end at this share of their peak. */
const TAIL = 1e-5;

/** χ = R(r) Yₗₘ, without the waves from q₀ on, which no orbital holds. */
const functionsOf = remembered(({ projectors }, q0: number): SphereFunctions => {
  const smooth = projectors.map(({ l, radial }) =>
    smoothed({ value: (r) => radial.value(r), cutoff: reachOf(radial, 1e-8) }, l, q0)
  );
  const reach = Math.max(...smooth.map((radial) => reachOf(radial, TAIL)));
  return {
    radials: projectors.map(({ l }, k) => ({
      l,
      lookup: new RadialLookup((r) => Math.sqrt((2 * l + 1) / (4 * Math.PI)) * smooth[k].value(r), reach),
    })),
  };
});
const couplingOf = remembered(({ projectors }) => spinCouplingOf(projectors));

/** The projectors of each element's atoms on their own quadrature. Each sphere is whole, whatever the domain. */
export function projectorSpheres(
  system: System,
  degree: number,
  isWanted: (atom: number, reach: number) => boolean,
): Generator<Spheres> {
  return spheresOf(
    { ...system, grid: new PointGrid(system.grid.box, POINTS * degree) },
    (one) =>
      one.projectors.length > 0
        ? functionsOf(one, SMOOTHING * Math.PI * degree / system.cellSizes.get(one.atomicNumber)!)
        : undefined,
    isWanted,
  );
}

export function shapesOf(degree: number): Shapes {
  return { nodes: ruleOf(degree).points, stride: degree };
}

export class Nonlocal extends Projectors {
  /** Those that have projectors on this domain's rows, and the numbers of those that other domains have too. */
  readonly atoms: AtomIntegrals[];
  readonly shared = new Set<number>();

  /** `others` are the atoms of each domain. */
  private constructor({ space: { device, nodes } }: Basis, atoms: AtomIntegrals[], others: Int32Array[]) {
    super(device, nodes.size, atoms);
    this.atoms = atoms;
    const places = new Map(atoms.map(({ atom }, k) => [atom, k]));
    const common = others.map((all, rank) =>
      rank === device.ranks.index ? [] : [...all].filter((atom) => places.has(atom))
    );
    for (const atom of common.flat()) this.shared.add(atom);
    if (this.shared.size > 0) this.share(device.ranks, common.map((all) => all.map((atom) => places.get(atom)!)));
  }

  /** Nothing if no projector reaches the domain. */
  static of(system: System, basis: Basis): Nonlocal | undefined {
    const { species, structure } = system, atoms: AtomIntegrals[] = [];
    const couples = [...species.values()].some(({ projectors }) => projectors.some(({ spinOrbit }) => spinOrbit));
    const { nodes, device: { ranks } } = basis.space;
    const isNear = (atom: number, reach: number): boolean => nodes.isNear(vectorAt(structure.positions, atom), reach);
    for (const spheres of projectorSpheres(system, basis.degree, isNear)) {
      for (const integrals of spheres.integrals(shapesOf(basis.degree))) {
        const atom = integrals.centre, one = species.get(structure.atomicNumbers[atom])!;
        const strengths = one.projectors.flatMap(({ l, strength }) => Array(2 * l + 1).fill(strength));
        const coupling = couples ? couplingOf(one) : undefined;
        const patches = patchesOf(basis.space, integrals, strengths.length);
        if (patches.length > 0) atoms.push({ atom, strengths, coupling, patches });
      }
    }
    const others = ranks.gather(Int32Array.from(atoms, ({ atom }) => atom));
    return atoms.length > 0 ? new Nonlocal(basis, atoms, others) : undefined;
  }
}

/** One for each period in which the nodes lie. */
function patchesOf(
  { nodes: own, scales }: DomainSpace,
  { numbers, values: all }: SphereIntegrals,
  width: number,
): NodePatch[] {
  const peaks = new Float64Array(all.length / width);
  for (let node = 0, at = 0; node < peaks.length; node++) {
    for (let j = 0; j < width; j++) peaks[node] = Math.max(peaks[node], Math.abs(all[at++]));
  }
  const least = NEGLIGIBLE * peaks.reduce((a, b) => Math.max(a, b));
  // By period: each node's place among the integrals, and among the domain's own unknowns.
  const [as, bs, cs] = numbers.map((along, axis) => {
    const periodic = own.box.isPeriodic(axis),
      size = own.axes[axis].fractions.length,
      planes = new Set(own.ownPlanes[axis]);
    const nodes = along.map((number, place) => {
      const period = periodic ? Math.floor(number / size) : 0;
      return { place, period, plane: periodic ? number - period * size : number - 1 };
    });
    return [...Map.groupBy(nodes.filter(({ plane }) => planes.has(plane)), ({ period }) => period)];
  });
  return as.flatMap(([first, is]) =>
    bs.flatMap(([second, js]) =>
      cs.flatMap(([third, ks]) => {
        // A key holds the row, by which it is sorted, and the place.
        const keys: number[] = [];
        for (const i of is) {
          for (const j of js) {
            for (const k of ks) {
              const node = (i.place * numbers[1].length + j.place) * numbers[2].length + k.place;
              const row = own.rowAt(i.plane, j.plane, k.plane) - own.first;
              if (peaks[node] > least && row >= 0 && row < own.size) keys.push(row * peaks.length + node);
            }
          }
        }
        const rows = new Int32Array(keys.length), nodes = rows.slice(), values = new Float64Array(keys.length * width);
        Float64Array.from(keys).sort().forEach((key, at) => {
          const node = nodes[at] = key % peaks.length, row = rows[at] = (key - node) / peaks.length;
          for (let j = 0; j < width; j++) values[at * width + j] = scales[own.first + row] * all[node * width + j];
        });
        return keys.length > 0 ? [{ periods: [first, second, third], rows, nodes, values }] : [];
      })
    )
  );
}
