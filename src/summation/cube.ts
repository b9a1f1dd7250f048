// The root cube of the multipole method. Each level of cubes holds an eighth of the points of the one above, so for
// evenly spread points its size decides whether the leaves are as full as they should be.

import { Job } from "../core/job.ts";
import { Device } from "../native/device.ts";
import { Ranks } from "../native/ranks.ts";
import { jitter, jointBounds, type Points, type StoredPoints } from "./points.ts";
import { Tree } from "./tree.ts";

/** A leaf that holds this share of the leaf size spends as long on its neighbours as on the far field. */
const BEST_FILLING = Math.SQRT1_2 / 2;
const ENLARGEMENTS = [1, 1.19, 1.41, 1.68];
/** The trial trees have leaves of at most about this many sample points. */
const SAMPLE_LEAF_SIZE = 12;

/** The centre and half width of the cube, among a few, on which a sample of the sources promises the least work. */
export async function chooseCube(
  threads: number,
  sources: StoredPoints,
  targets: Points,
  leafSize: number,
  job: Job,
): Promise<Float64Array> {
  const { cubes, sample, sampleLeafSize, workOn } = trialOf(sources, targets, leafSize), works: number[] = [];
  // The trial trees are too small to share out, so each gets a thread of its own.
  using device = Device.host(1);
  for (let first = 0; first < cubes.length; first += threads) {
    const builds = cubes.slice(first, first + threads).map((cube) =>
      Tree.build(device, sample, sampleLeafSize, { cube }, new Job())
    );
    works.push(...(await Promise.all(builds)).map(workOn));
    await job.report(0);
  }
  return cubes[works.indexOf(Math.min(...works))];
}

/** The same on this thread, for targets that are the sources. */
export function chooseCubeNow(device: Device, points: StoredPoints, leafSize: number): Float64Array {
  const { cubes, sample, sampleLeafSize, workOn } = trialOf(points, points, leafSize);
  const works = cubes.map((cube) => workOn(Tree.of(device.over(Ranks.ALONE), sample, sampleLeafSize, { cube })));
  return cubes[works.indexOf(Math.min(...works))];
}

interface Trial {
  cubes: Float64Array[];
  sample: Float64Array;
  sampleLeafSize: number;
  /** It disposes of the sample's tree. */
  workOn(tree: Tree): number;
}

function trialOf(sources: StoredPoints, targets: Points, leafSize: number): Trial {
  const { low, high } = jointBounds(sources, targets), stride = Math.ceil(leafSize / SAMPLE_LEAF_SIZE);
  const sample = new Float64Array(3 * Math.floor(sources.count / stride));
  for (let k = 0; 3 * k < sample.length; k++) {
    const at = 3 * Math.floor((k + jitter(k * k)) * stride);
    for (let axis = 0; axis < 3; axis++) sample[3 * k + axis] = sources.coordinates[at + axis];
  }
  return {
    cubes: ENLARGEMENTS.map((enlargement) => cubeAround(low, high, enlargement)),
    sample,
    sampleLeafSize: Math.max(1, Math.round(leafSize / stride)),
    workOn(given: Tree): number {
      using tree = given;
      const { leaves, pairsWithinLeaves } = tree.census();
      return pairsWithinLeaves * stride ** 2 + leaves * (BEST_FILLING * leafSize) ** 2;
    },
  };
}

/** Its numbers are small multiples of one power of two, so that the centres of all smaller cubes are exact. */
function cubeAround(low: number[], high: number[], enlargement: number): Float64Array {
  const extent = Math.max(...high.map((x, axis) => x - low[axis]));
  const reach = Math.max(...low.map(Math.abs), ...high.map(Math.abs));
  const wanted = Math.max(extent * enlargement, reach * 2 ** -42, 1e-100),
    unit = 2 ** (Math.floor(Math.log2(wanted)) - 6);
  // Flat sets lie a third of the way up, which keeps them off the cubes' faces at every level.
  const corner = low.map((x, axis) => Math.floor((high[axis] - x < extent / 64 ? x - wanted / 3 : x) / unit) * unit);
  const side = Math.ceil(Math.max(wanted, ...high.map((x, axis) => x - corner[axis])) / unit + 0.01) * unit;
  return Float64Array.of(...corner.map((x) => x + side / 2), side / 2);
}
