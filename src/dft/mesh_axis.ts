// The planes that cut one axis into cells. With the numbers of cells held, they are a smooth function of the atoms' places.

/** Cells have the edge `size` up to `radius` from an atom's plane, and grow by `growth` times the further distance. */
export interface Grading {
  size: number;
  radius: number;
  growth: number;
}

/** The atoms as one axis sees them. Lengths are in bohr. */
export interface Axis {
  /** In multiples of the frame's vector. Along a periodic axis they do not jump back into the cell. */
  places: number[];
  gradings: Grading[];
  /** Of the frame's vector, and the distance between two planes for each bohr along it. */
  length: number;
  spacing: number;
  /** Beyond the outermost atoms. A periodic axis has none. */
  vacuum?: number;
}

/** What is held while the atoms move. */
export interface AxisLayout {
  /** The bare nuclei on each plane that has any, in rising order. */
  nuclei: number[][];
  /** The cells from each of those planes to the next, or to the box's ends. */
  counts: number[];
  /** Whether all cells are alike. */
  uniform: boolean;
  /** A periodic axis without nuclei starts so far before the atoms' mean place. */
  lead: number;
}

/** The edge that cells need at a place, both in bohr. */
type Sizes = (x: number) => number;

/** Of some atoms at one place: their weighted sizes, and their weights. */
interface Need {
  sum: number;
  total: number;
}

/** In bohr. Nuclei whose planes are closer share one. */
const SAME_PLANE = 1e-4;
/** In bohr: an atom this far behind the outermost one pushes the wall 1/e as much. */
const WALL_SOFTNESS = 0.05;
/** A layout is held while its cells are between these multiples of the size that is needed. */
const LEAST_SIZE = 0.7, MOST_SIZE = 1.04;
/** Rounds as ½ would, but no symmetric structure lies on its edge. */
const NEARLY_HALF = 0.4713;
/** Of ∫ dx/size in each cell. The planes' slopes jump by about one part in this many. */
const STEPS = 100;
/** In steps of an atom: so far off, a size is still that of first order. */
const NEAR = 100;

/** The images of periodic places that lie within one period from the first. */
export function inOnePeriod(places: number[], length: number): number[] {
  return places.map((place) => place - Math.floor(place - places[0] + SAME_PLANE / length));
}

/** The fewest cells that are fine enough. With `onCorners`, every atom is on a plane. */
export function layoutOf(axis: Axis, onCorners: boolean): AxisLayout {
  const { places, length, vacuum } = axis, nuclei: number[][] = [];
  for (const atom of onCorners ? [...places.keys()].sort((a, b) => places[a] - places[b]) : []) {
    const last = nuclei.at(-1);
    if (last && length * (places[atom] - places[last[0]]) <= SAME_PLANE) last.push(atom);
    else nuclei.push([atom]);
  }
  // Any atom's image moves the mean by 1/N of a period. Of those starts, this is the nearest to the first atom.
  const lead = Math.floor(places.reduce((sum, place) => sum + place - places[0], NEARLY_HALF)) / places.length;
  const countsIf = (uniform: boolean): number[] =>
    stretchesOf(axis, { nuclei, uniform, lead }).map(({ cells }) => Math.ceil(cells.at(-1)! * (1 - 1e-9)));
  const counts = countsIf(false);
  return { nuclei, counts, lead, uniform: vacuum === undefined && !onCorners && countsIf(true)[0] <= counts[0] };
}

/** Whether a layout still suits atoms that have moved. */
export function serves(axis: Axis, layout: AxisLayout): boolean {
  const { places, length } = axis, { nuclei, counts } = layout, ends = endsOf(axis, layout);
  const isShared = (atoms: number[]): boolean =>
    atoms.every((atom) => length * Math.abs(places[atom] - places[atoms[0]]) <= SAME_PLANE);
  if (!nuclei.every(isShared) || ends.some((end, k) => end - ends[k - 1] < SAME_PLANE / 2)) return false;
  const needed = stretchesOf(axis, layout).map(({ cells }) => cells.at(-1)!);
  return needed.every((cells, k) => cells <= MOST_SIZE * counts[k]) &&
    needed.reduce((sum, cells, k) => sum + Math.ceil(cells) - LEAST_SIZE * counts[k], 0) >= 0;
}

/** In multiples of the frame's vector, with both ends. Within a stretch, each cell holds the same share of ∫ dx/size. */
export function planesOf(axis: Axis, layout: AxisLayout, sizeOf: Sizes = sizesOf(axis)): number[] {
  const stretches = stretchesOf(axis, layout, sizeOf);
  const ends = stretches.flatMap(({ places, cells }, stretch) =>
    Array.from({ length: layout.counts[stretch] }, (_, cell) => {
      if (cell === layout.counts[stretch] - 1) return places.at(-1)!;
      const wanted = cells.at(-1)! * (cell + 1) / layout.counts[stretch], k = cells.findIndex((sum) => sum >= wanted);
      return places[k] - (places[k] - places[k - 1]) * (cells[k] - wanted) / (cells[k] - cells[k - 1]);
    })
  );
  return [stretches[0].places[0], ...ends].map((x) => x / axis.length);
}

/**
 * Gives the planes after some atoms have moved by a tiny step. It takes the others' part of the sizes to first order
 * from one run, so that its cost does not grow with their number.
 */
export function movedPlanes(axis: Axis, layout: AxisLayout, step: number): (atoms: number[]) => number[] {
  const finest = finestOf(axis), shift = step * axis.length, all = [...axis.places.keys()];
  const needsAt = (atoms: number[], x: number): Need[] => [x, x + shift].map((at) => needOf(axis, atoms, finest, at));
  const known: { x: number; needs: Need[] }[] = [];
  planesOf(axis, layout, (x) => {
    const needs = needsAt(all, x);
    known.push({ x, needs });
    return needs[0].sum / needs[0].total;
  });
  return (atoms) => {
    const moved = { ...axis, places: [...axis.places] };
    for (const atom of atoms) moved.places[atom] += step;
    let at = 0;
    return planesOf(moved, layout, (x) => {
      while (at + 1 < known.length && known[at + 1].x - x < x - known[at].x) at++;
      const { x: near, needs } = known[at], share = (x - near) / shift;
      if (Math.abs(share) > NEAR) return sizesOf(moved)(x);
      const before = needsAt(atoms, near), after = needOf(moved, atoms, finest, x);
      const whole = (part: keyof Need): number =>
        (1 - share) * (needs[0][part] - before[0][part]) + share * (needs[1][part] - before[1][part]) + after[part];
      return whole("sum") / whole("total");
    });
  };
}

/** In bohr: the box's ends, and the nuclei's planes between them. No one atom carries a mesh that holds no nuclei. */
function endsOf({ places, length, vacuum }: Axis, { nuclei, lead }: Omit<AxisLayout, "counts">): number[] {
  const meanOf = (values: number[]): number => length * values.reduce((a, b) => a + b) / values.length;
  const planes = nuclei.map((atoms) => meanOf(atoms.map((atom) => places[atom])));
  if (vacuum === undefined) {
    const start = planes[0] ?? meanOf(places) - length * lead;
    return [start, ...planes.slice(1), start + length];
  }
  const [low, high] = [1, -1].map((sign) => sign * softLeast(places.map((place) => sign * length * place)));
  return [low - vacuum, ...planes, high + vacuum];
}

/** The least would have a kink where two are equal, as they are in any symmetric structure. */
function softLeast(places: number[]): number {
  const least = places.reduce((a, b) => Math.min(a, b));
  const weights = places.map((place) => Math.exp((least - place) / WALL_SOFTNESS));
  return least +
    places.reduce((sum, place, k) => sum + weights[k] * (place - least), 0) / weights.reduce((a, b) => a + b);
}

/** From each end to the next: some places in bohr, and ∫ dx/size up to each. */
function stretchesOf(
  axis: Axis,
  layout: Omit<AxisLayout, "counts">,
  sizeOf: Sizes = sizesOf(axis),
): { places: number[]; cells: number[] }[] {
  const ends = endsOf(axis, layout), finest = finestOf(axis);
  return ends.slice(1).map((to, k) => {
    const from = ends[k], places = [from], cells = [0];
    if (layout.uniform) return { places: [from, to], cells: [0, (to - from) / finest] };
    for (let x = from, size = sizeOf(x); x < to;) {
      const step = Math.min(to - x, size / STEPS, (to - from) / STEPS);
      size = sizeOf(x + step / 2);
      cells.push(cells.at(-1)! + step / size);
      places.push(x = step === to - x ? to : x + step);
    }
    return { places, cells };
  });
}

function finestOf({ gradings }: Axis): number {
  return gradings.reduce((least, { size }) => Math.min(least, size), Infinity);
}

/** What the atoms need: the mean with the weights size⁻³², which is nearly the least and has no kink. */
function sizesOf(axis: Axis): Sizes {
  const finest = finestOf(axis), all = [...axis.places.keys()];
  return (x) => {
    const { sum, total } = needOf(axis, all, finest, x);
    return sum / total;
  };
}

function needOf({ places, gradings, length, spacing, vacuum }: Axis, atoms: number[], finest: number, x: number): Need {
  let sum = 0, total = 0;
  for (const atom of atoms) {
    const { size, radius, growth } = gradings[atom], apart = x / length - places[atom];
    const distance = spacing * length * Math.abs(vacuum === undefined ? apart - Math.round(apart) : apart);
    const needed = size + growth * Math.max(0, distance - radius);
    let weight = finest / needed;
    for (let squarings = 0; squarings < 5; squarings++) weight *= weight;
    sum += weight * needed, total += weight;
  }
  return { sum, total };
}
