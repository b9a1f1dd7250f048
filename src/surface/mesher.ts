import type { Molecule } from "../atoms/molecule.ts";
import { InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import { checkChoice, checkRange } from "../core/validate.ts";
import { Ranks } from "../native/ranks.ts";
import { contour } from "./contour.ts";
import type { Patch } from "./editable_mesh.ts";
import { ExcludedSurface } from "./excluded_surface.ts";
import { Grading } from "./grading.ts";
import { MAX_VERTICES, type SurfaceMesh } from "./mesh.ts";
import { type Cavities, CAVITY_CHOICES, dropSpecks, fillCavities } from "./nesting.ts";
import { Regions } from "./regions.ts";
import { remesh } from "./remesh.ts";
import { joinPatches } from "./seams.ts";

/** What defines a molecule's surface. */
export interface SurfaceShape {
  /** The solvent's radius in Å. Default 1.4; 0 gives the van der Waals surface. */
  probe?: number;
  /** Default "keep". */
  cavities?: "keep" | "fill";
}

export const MIN_SCALE = 1e-3;
export const MAX_SCALE = 1e3;
const MAX_PROBE = 10;
/** The median radius of a protein's exposed atoms, in Å. */
const PROTEIN_ATOM_RADIUS = 1.7;
/** A smaller region would be mostly seams. */
const LEAST_REGION_VERTICES = 10_000;

export function checkShape({ probe = 1.4, cavities = "keep" }: SurfaceShape): Required<SurfaceShape> {
  return {
    probe: checkRange("the probe radius", probe, 0, MAX_PROBE),
    cavities: checkChoice("the treatment of cavities", cavities, CAVITY_CHOICES),
  };
}

/**
 * Makes meshes of one molecule's solvent-excluded surface. At scale s their edges are about 1/s Å long. Each rank
 * meshes a region of a large one, and gets the whole.
 */
export class Mesher {
  readonly surface: ExcludedSurface;
  readonly cavities: Cavities;
  readonly #molecule: Molecule;
  readonly #area: number;
  readonly #ranks: Ranks;
  #regions?: Regions;

  static async of(molecule: Molecule, shape: SurfaceShape, job: Job, ranks: Ranks = Ranks.ALONE): Promise<Mesher> {
    const { probe, cavities } = checkShape(shape);
    const surface = await job.phase(
      "surface",
      "rolling the probe",
      () => ExcludedSurface.of(molecule, probe, ranks, job),
    );
    return new Mesher(molecule, surface, cavities, ranks);
  }

  private constructor(molecule: Molecule, surface: ExcludedSurface, cavities: Cavities, ranks: Ranks) {
    this.#ranks = ranks;
    this.surface = surface;
    this.cavities = cavities;
    this.#molecule = molecule;
    this.#area = surface.estimateArea();
  }

  /** The scale that resolves these atoms as `proteinScale` does a protein's, and gives at least about `vertices`. */
  scaleFor(proteinScale: number, vertices: number): number {
    const radius = this.surface.typicalRadius;
    return Math.max(proteinScale * PROTEIN_ATOM_RADIUS / radius, Math.sqrt(vertices / this.#area));
  }

  /** Known before any meshing, to within a factor of about two. */
  estimateVertices(scale: number): number {
    return Math.round(this.#area * scale * scale);
  }

  /** Molecules that are meshed with the same scale and `lead` get the same triangles where they are alike. */
  async mesh(scale: number, job: Job, lead: Mesher = this): Promise<SurfaceMesh> {
    const { surface } = this, molecule = this.#molecule, vertices = this.estimateVertices(scale);
    const location = { file: molecule.origin?.file };
    if (vertices > MAX_VERTICES) {
      const fitting = Number((0.95 * Math.sqrt(MAX_VERTICES / this.#area)).toPrecision(2));
      const cause = `scale ${scale} would give about ${vertices} vertices, and the limit is ${MAX_VERTICES}`;
      throw new InputError(cause, `Use a scale of at most ${fitting}`, location);
    }
    const mesh = await job.phase("surface", `meshing at scale ${scale.toPrecision(3)}`, async () => {
      const regions = lead.#regionsAt(scale), ranks = regions.count > 1 ? this.#ranks : Ranks.ALONE;
      const sizes = new Grading(molecule, surface, 1 / scale, lead.surface.typicalRadius);
      const improve = (rough: SurfaceMesh): Promise<Patch> => remesh(rough, surface, sizes, job);
      // Marching cubes makes half as many vertices again as are left after remeshing.
      const traced = await contour(surface, 1 / scale, molecule.positions, 1.5 * vertices, regions, ranks, job);
      const own = await improve(traced.mesh);
      const improved = ranks.count > 1 ? await joinPatches(own, traced.gridEdges, ranks, improve) : own.mesh;
      const whole = dropSpecks(improved, molecule.positions, this.#ranks);
      return this.cavities === "fill" ? fillCavities(whole, this.#ranks) : whole;
    });
    if (mesh.triangles.length === 0) {
      throw new InputError(`scale ${scale} is too coarse to show the molecule`, "Raise the scale", location);
    }
    return mesh;
  }

  #regionsAt(scale: number): Regions {
    const most = Math.floor(this.estimateVertices(scale) / LEAST_REGION_VERTICES);
    const count = Math.max(1, Math.min(this.#ranks.count, most));
    if (this.#regions?.count !== count) this.#regions = new Regions(count > 1 ? this.surface.samples() : [], count);
    return this.#regions;
  }
}
