// The files that `pb` writes for one molecule. All are checked before the solve.

import { resolve } from "node:path";
import type { Molecule } from "../atoms/molecule.ts";
import { GAS_CONSTANT_KCAL, KCAL_PER_EV, KJ_PER_KCAL } from "../atoms/units.ts";
import { InputError } from "../core/errors.ts";
import { checkChoice, checkRange } from "../core/validate.ts";
import { formatCsv } from "../formats/csv.ts";
import { formatCube } from "../formats/cube.ts";
import { gzip } from "../formats/gzip.ts";
import { formatNumberTable } from "../formats/number_table.ts";
import { formatOpenDx } from "../formats/opendx.ts";
import { formatPly } from "../formats/ply.ts";
import { formatVtk } from "../formats/vtk.ts";
import { solvationReport } from "../report/solvation_report.ts";
import { type PotentialOptions, solvationPotential } from "../solvation/potential.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import { type Grid, GridPoints } from "../summation/grid.ts";
import type { Arguments, Flag } from "./command.ts";
import { atomRows, residueRows } from "./energy_tables.ts";
import { summaryOf } from "./energy_text.ts";
import { checkOutput, type Content, writeOutputs } from "./files.ts";
import { SUMMARY_HEADER, summaryRow } from "./pb_batch.ts";
import { readPoints, tableContent } from "./point_files.ts";

export const OUTPUT_FLAGS: Record<string, Flag> = {
  output: {
    value: "FILE",
    help: "potential on the surface (.vtk, .ply) or a grid (.dx, .dx.gz, .cube); result (.csv, .json); repeatable",
    repeatable: true,
  },
  report: { value: "FILE.html", help: "a page with the surface in 3D, the convergence and the settings" },
  "by-atom": { value: "FILE.csv", help: "each atom's share of the energy" },
  "by-residue": { value: "FILE.csv", help: "each residue's share" },
  points: { value: "FILE", help: "give the potential at these rows x y z" },
  "points-output": { value: "FILE", help: "write it as .csv or text (with the result)" },
  spacing: { value: "H", help: "of a grid that reaches 10 Å beyond the molecule, in Å (0.5)" },
  grid: { value: "X,Y,Z,DX,DY,DZ,NX,NY,NZ", help: "or: a grid by its origin, spacing and counts" },
  reaction: { help: "at points and on grids, leave out the charges' own potential" },
  unit: { value: "kcal|kJ|kT|V", help: "of potentials (kT on grids, as in APBS, and otherwise kcal)" },
};

const UNITS = { kcal: "kcal/mol/e", kJ: "kJ/mol/e", kT: "kT/e", V: "V" } as const;
type Unit = keyof typeof UNITS;
const KNOWN = /\.(vtk|ply|dx|dx\.gz|cube|cub|csv|json)$/i, ON_GRID = /\.(dx|dx\.gz|cube|cub)$/i;
/** In Å. */
const PADDING = 10;

export class PbOutputs {
  readonly #args: Arguments;
  readonly #molecule: Molecule;
  readonly #unit?: Unit;
  readonly #points?: Float64Array;
  readonly #grid?: Grid;

  constructor(args: Arguments, molecule: Molecule, inputs: string[]) {
    [this.#args, this.#molecule] = [args, molecule];
    const unknown = args.all("output").find((file) => !KNOWN.test(file));
    if (unknown !== undefined) {
      throw new InputError(
        "the name shows no known format",
        "End it with .vtk, .ply, .dx, .dx.gz, .cube, .csv or .json",
        { file: unknown },
      );
    }
    const files = ["output", "report", "by-atom", "by-residue", "points-output"].flatMap((flag) => args.all(flag));
    const paths = files.map((file) => resolve(file)), repeated = files.find((_, k) => paths.indexOf(paths[k]) < k);
    if (repeated !== undefined) {
      throw new InputError("two outputs have this name", "Give each its own", { file: repeated });
    }
    files.forEach((file) => checkOutput(file, [...inputs, ...args.all("points")]));
    if (/\.npy$/i.test(args.text("points-output") ?? "")) {
      throw new InputError("a .npy file cannot state the potential's unit", "End the name with .csv or .txt");
    }

    const onGrid = args.all("output").some((file) => ON_GRID.test(file)), atPoints = args.has("points");
    const needs = { spacing: onGrid, grid: onGrid, "points-output": atPoints, reaction: onGrid || atPoints };
    const idle = Object.entries(needs).find(([flag, met]) => args.has(flag) && !met)?.[0];
    if (idle) {
      throw new InputError(`--${idle} has nothing to act on`, "Ask for --points, or for a grid with --output FILE.dx");
    }
    if (args.has("unit")) this.#unit = checkChoice("the unit", args.text("unit")!, Object.keys(UNITS) as Unit[]);
    if (atPoints) this.#points = readPoints(args.text("points")!).points;
    if (onGrid) this.#grid = gridOf(args, molecule);
  }

  /** Returns what is to be printed with the result. */
  async write(
    name: string,
    result: SolvationResult,
    options: PotentialOptions,
  ): Promise<{ json: object; text: string }> {
    const args = this.#args, molecule = this.#molecule, part = args.has("reaction") ? "reaction" : "total";
    const { temperature } = result.settings, gridUnit = this.#unit ?? "kT", unit = this.#unit ?? "kcal";
    const kcalPer = { kcal: 1, kJ: 1 / KJ_PER_KCAL, kT: GAS_CONSTANT_KCAL * temperature, V: KCAL_PER_EV };
    const convert = (values: Float64Array, to: Unit): Float64Array => values.map((value) => value / kcalPer[to]);
    const potentialOn = async (targets: Float64Array | Grid, to: Unit): Promise<Float64Array> => {
      const start = performance.now(),
        values = await solvationPotential(molecule, result, targets, { ...options, part });
      const seconds = (performance.now() - start) / 1000;
      result.seconds.potential = (result.seconds.potential ?? 0) + seconds;
      result.seconds.total += seconds;
      return convert(values, to);
    };
    const onGrid = this.#grid && await potentialOn(this.#grid, gridUnit),
      atPoints = this.#points && await potentialOn(this.#points, unit);
    const description = `${part} electrostatic potential in ${UNITS[gridUnit]} at ${temperature} K`;

    const contentOf = (file: string): Content => {
      const ending = file.match(KNOWN)![1].toLowerCase();
      if (ending === "json") return [`${JSON.stringify(summaryOf(result), null, 2)}\n`];
      if (ending === "csv") return formatCsv([SUMMARY_HEADER, summaryRow(name, result)]);
      if (ending.startsWith("cub")) return formatCube(this.#grid!, onGrid!, molecule, description);
      if (ending === "dx") return formatOpenDx(this.#grid!, onGrid!, description);
      if (ending === "dx.gz") return gzip(formatOpenDx(this.#grid!, onGrid!, description));
      return (ending === "vtk" ? formatVtk : formatPly)(result.surface.mesh, [
        { name: "Potential", unit: UNITS[unit], values: convert(result.surface.potential, unit) },
        { name: "NormalPotential", unit: `${UNITS[unit]}/A`, values: convert(result.surface.normalDerivative, unit) },
      ]);
    };
    const outputs = args.all("output").map((file): [string, Content] => [file, contentOf(file)]);
    for (const file of args.all("report")) outputs.push([file, [await solvationReport(result, name)]]);
    for (const file of args.all("by-atom")) outputs.push([file, formatCsv(atomRows(molecule, result.atomEnergies))]);
    for (const file of args.all("by-residue")) {
      outputs.push([file, formatCsv(residueRows(molecule, result.atomEnergies))]);
    }
    const rows = atPoints && {
      values: new Float64Array(4 * atPoints.length).map((_, at) =>
        at % 4 < 3 ? this.#points![at - (at >> 2)] : atPoints[at >> 2]
      ),
      rows: atPoints.length,
      columns: 4,
      names: ["x(A)", "y(A)", "z(A)", `${part === "total" ? "potential" : "reactionPotential"}(${UNITS[unit]})`],
    };
    for (const file of args.all("points-output")) outputs.push([file, tableContent(file, rows!, [])]);
    await writeOutputs(outputs);
    if (rows === undefined || args.has("points-output")) return { json: {}, text: "" };
    return {
      json: { potentials: [...atPoints!], potentialUnit: UNITS[unit] },
      text: `\n\n${[...formatNumberTable(rows, "text")].join("").trimEnd()}`,
    };
  }
}

/** An even count keeps the grid's points off a lone ion's centre. */
function gridOf(args: Arguments, { positions, radii }: Molecule): Grid {
  if (args.has("grid") && args.has("spacing")) {
    throw new InputError("--grid and --spacing each set the grid", "Give only one of them");
  }
  const h = checkRange("the spacing", args.number("spacing") ?? 0.5, 1e-3, 1e3);
  const axes = [0, 1, 2].map((axis) => {
    const edge = (sign: number): number =>
      sign *
      (radii.reduce((most, radius, atom) => Math.max(most, sign * positions[3 * atom + axis] + radius), -Infinity) +
        PADDING);
    const count = 2 * Math.ceil(((edge(1) - edge(-1)) / h + 1) / 2);
    return { count, origin: Number(((edge(1) + edge(-1) - (count - 1) * h) / 2).toFixed(4)) };
  });
  const [x, y, z, dx, dy, dz, nx, ny, nz] = args.numbers("grid", 9) ??
    [...axes.map(({ origin }) => origin), h, h, h, ...axes.map(({ count }) => count)];
  const grid: Grid = { origin: [x, y, z], spacing: [dx, dy, dz], counts: [nx, ny, nz] };
  // This checks its numbers and its size.
  new GridPoints(grid);
  return grid;
}
