// The chain rule: from an energy's derivatives by the cells' corners to those along which the mesh follows the atoms.

import type { Motion } from "../fem/motion.ts";
import { AXES, dot, dualOf, IDENTITY, plus, scaled, vectorAt } from "../linalg/matrix3.ts";
import { type Discretisation, lengthsAlong } from "./discretisation.ts";
import { type Axis, movedPlanes, planesOf } from "./mesh_axis.ts";

/** Of a place or a strain. The planes cost little, so their slopes are differences. */
const STEP = 1e-7;

/** Whether some nuclei share a plane, which one of them can leave only by bending it. */
export function sharesPlanes({ layouts }: Discretisation): boolean {
  return layouts.some(({ nuclei }) => nuclei.some(({ length }) => length > 1));
}

/** ∂E/∂R of each atom. */
export function gradientOf(mesh: Discretisation, motion: Motion): number[][] {
  const duals = dualOf(mesh.frame), gradient = mesh.axes[0].places.map((_, atom) => vectorAt(motion.centres, atom));
  mesh.axes.forEach((axis, along) => {
    const layout = mesh.layouts[along], planes = planesOf(axis, layout), whole = planeSums(mesh, motion, along);
    const planesAfter = movedPlanes(axis, layout, STEP);
    for (const atoms of layout.nuclei.length > 0 ? layout.nuclei : axis.places.map((_, atom) => [atom])) {
      const moved = planesAfter(atoms);
      for (const atom of atoms) {
        const sums = atoms.length > 1 ? planeSums(mesh, motion, along, shareOf(mesh, along, atoms, atom)) : whole;
        gradient[atom] = plus(gradient[atom], duals[along], slopeOf(sums, planes, moved));
      }
    }
  });
  return gradient.map((row) => [...row]);
}

/** ∂E/∂ε. The planes do not quite go with a strain, since their grading is in bohr. */
export function virialOf(mesh: Discretisation, motion: Motion): number[][] {
  const virial = AXES.map((i) => AXES.map((j) => (motion.virial[3 * i + j] + motion.virial[3 * j + i]) / 2));
  mesh.axes.forEach((axis, along) => {
    const layout = mesh.layouts[along], planes = planesOf(axis, layout), sums = planeSums(mesh, motion, along);
    for (const i of AXES) {
      for (const j of AXES.slice(i)) {
        const frame = mesh.frame.map((vector) =>
          plus(plus(vector, IDENTITY[i], STEP / 2 * vector[j]), IDENTITY[j], STEP / 2 * vector[i])
        );
        virial[j][i] = virial[i][j] += slopeOf(
          sums,
          planes,
          planesOf({ ...axis, ...lengthsAlong(frame, along) }, layout),
        );
      }
    }
  });
  return virial;
}

function slopeOf(sums: number[], planes: number[], moved: number[]): number {
  return sums.reduce((slope, sum, k) => slope + sum * (moved[k] - planes[k]) / STEP, 0);
}

/** ∂E by each plane's place, if each line of corners along the axis goes the part `share` of the way. */
function planeSums(
  { frame, box: { counts } }: Discretisation,
  motion: Motion,
  along: number,
  share: (corner: number[]) => number = () => 1,
): number[] {
  const sums = Array<number>(counts[along] + 1).fill(0), b = (along + 1) % 3, c = (along + 2) % 3, corner = [0, 0, 0];
  for (corner[b] = 0; corner[b] <= counts[b]; corner[b]++) {
    for (corner[c] = 0; corner[c] <= counts[c]; corner[c]++) {
      const vector = scaled(frame[along], share(corner));
      for (corner[along] = 0; corner[along] <= counts[along]; corner[along]++) {
        sums[corner[along]] += dot(
          vector,
          vectorAt(motion.corners, motion.cornerAt(corner[0], corner[1], corner[2]) / 3),
        );
      }
    }
  }
  return sums;
}

/** Shepard's weights within a plane: 1 and flat at `own`, 0 and flat at the other `atoms`, and 1 in their sum. */
function shareOf(
  { frame, box, axes, layouts }: Discretisation,
  along: number,
  atoms: number[],
  own: number,
): (corner: number[]) => number {
  const planes = axes.map((axis, k) => planesOf(axis, layouts[k]));
  const apart = ({ places }: Axis, k: number, corner: number[], atom: number): number => {
    const offset = planes[k][corner[k]] - places[atom];
    // A chord in place of the arc has no kink half a period away.
    return k === along ? 0 : box.isPeriodic(k) ? Math.sin(Math.PI * offset) / Math.PI : offset;
  };
  const squares = frame.map((vector) => dot(vector, vector));
  return (corner) => {
    const weights = atoms.map((atom) =>
      axes.reduce((sum, axis, k) => sum + squares[k] * apart(axis, k, corner, atom) ** 2, 1e-20) ** -2
    );
    return weights[atoms.indexOf(own)] / weights.reduce((a, b) => a + b);
  };
}
