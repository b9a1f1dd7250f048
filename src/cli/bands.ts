import { primitiveCellOf } from "../atoms/primitive_cell.ts";
import { ANGSTROM_PER_BOHR, EV_PER_HARTREE } from "../atoms/units.ts";
import { InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { checkChoice } from "../core/validate.ts";
import { spinOf } from "../dft/options.ts";
import { type BandResult, bandStructure } from "../dft/workflows/mod.ts";
import { type Cell, formatCsv } from "../formats/csv.ts";
import { isDecimal, quote } from "../formats/text.ts";
import { bandPlot, shownLabel, zeroOf } from "../report/band_plots.ts";
import { plotFile } from "../report/plot.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { readStructure, savingOf } from "./dft.ts";
import { CUBE_FLAGS, DftCubes } from "./dft_cubes.ts";
import { stepLine } from "./dft_text.ts";
import { filled, outputOf, withDftFlags, WorkflowCall } from "./workflow_command.ts";

/** The terminal shows so many bands at each special point: those nearest to the zero. */
const SHOWN_BANDS = 12;

export const bands: Command = {
  operands: ["STRUCTURE"],
  description: "The bands of a crystal, a slab or a wire along a path, and its density of states.\n" +
    "--kpoints is the grid of the ground state, whose potential they have.",
  flags: withDftFlags({
    "path": {
      value: "LABELS",
      help: "such as GXWK,UX, where G is Γ and a comma is a jump (the lattice's standard path)",
    },
    "point": {
      value: "LABEL=X,Y,Z",
      help: "a further label, in fractions of the reciprocal vectors; repeatable",
      repeatable: true,
    },
    "path-points": { value: "N", help: "about so many k-points along the path (100)" },
    "bands": { value: "N", help: "of each spin (the filled ones, and a third more or at least four)" },
    "primitive": { help: "reduce the structure to its primitive cell first, so that no band is folded" },
    "dos-kpoints": { value: "N,N,N", help: "the grid of the density of states (steps of 0.14/bohr)" },
    "no-dos": { help: "leave the density of states out" },
    "output": { value: "FILE.csv", help: "the bands" },
    "dos": { value: "FILE.csv", help: "the density of states" },
    "plot": { value: "FILE.svg", help: "the bands and the density of states" },
    "colour": { value: "x|y|z", help: "the component of the spin that colours spinors' bands (the largest)" },
    "report": { value: "FILE.html", help: "the plots, the gap and the settings" },
    "checkpoint": { value: "FILE", help: "of the ground state, as for dft" },
    ...CUBE_FLAGS,
  }),

  async run(args: Arguments, job: JobOptions, say: (line: string) => void): Promise<Outcome> {
    const given = readStructure(args), structure = args.has("primitive") ? primitiveCellOf(given) : given;
    if (args.has("no-dos") && (args.has("dos") || args.has("dos-kpoints"))) {
      throw new InputError("--no-dos takes no --dos and no --dos-kpoints", "Give only one of them");
    }
    const tables = outputOf(args, "output", ".csv"), densities = outputOf(args, "dos", ".csv");
    const pictures = outputOf(args, "plot", ".svg"), cubes = new DftCubes(args, structure);
    const call = new WorkflowCall(args, structure, job, [...tables, ...densities, ...pictures, ...cubes.files]);
    const colour = args.text("colour"),
      axis = colour === undefined ? undefined : "xyz".indexOf(checkChoice("--colour", colour, ["x", "y", "z"]));
    if (colour && !call.options.soc && spinOf(structure, call.options) !== "noncollinear") {
      throw new InputError("only spinors have a spin to colour their bands by", "Give --soc or --spin noncollinear");
    }
    if (structure !== given) {
      call.notes.push(
        `The primitive cell has ${structure.atomicNumbers.length} of the ${given.atomicNumbers.length} atoms. The result ` +
          "stands for that cell, to which the charge, the grids and the fractions refer.",
      );
    }
    const found = await call.attempt(
      bandStructure(structure, {
        ...call.options,
        ...savingOf(args),
        onStep: (steps) => say(stepLine(steps, call.elapsed)),
        fields: cubes.options,
        path: args.text("path"),
        specialPoints: Object.fromEntries(args.all("point").map(parsePoint)),
        pathPoints: args.number("path-points"),
        bands: args.number("bands"),
        dosKpoints: args.has("no-dos") ? false : args.numbers("dos-kpoints", 3),
      }),
      (message) =>
        "There are no bands, and no file was written. " +
        (message.includes("density")
          ? "Raise --max-iterations, or try another --mixing or --temperature"
          : "Try more --bands"),
    );
    if (!found.converged) return await call.finish(found, undefined, []);
    const result = { ...found, cell: structure.cell.map((vector) => vector.map((x) => x * ANGSTROM_PER_BOHR)) };
    const plot = bandPlot(result, axis);
    return await call.finish(
      result,
      {
        subtitle: "Band structure",
        facts: factsOf(result),
        groundHeading: "The ground state, on its own k-points",
        plots: [["Bands", plot]],
        leadsWithPlot: true,
      },
      [
        ...filled(tables, () => formatCsv(bandRows(result))),
        ...filled(densities, () => formatCsv(densityRows(result))),
        ...filled(pictures, () => [plotFile(plot)]),
        ...result.fields ? cubes.contents(result.fields, call.options.pseudopotentials) : [],
      ],
      levelsText(result),
    );
  },
};

function parsePoint(text: string): [label: string, fractions: number[]] {
  const [label, numbers = ""] = text.split("=", 2), fields = numbers.split(",").map((field) => field.trim().split("/"));
  if (fields.length === 3 && fields.every((parts) => parts.length <= 2 && parts.every(isDecimal))) {
    return [label.trim(), fields.map(([top, bottom = "1"]) => Number(top) / Number(bottom))];
  }
  throw new InputError(`--point is ${quote(text)}`, "Write it like Q=0.5,0,1/3");
}

function factsOf(result: BandResult): [string, string][] {
  const { bands: { lattice, path, kpoints, energies }, bandGap: gap, densityOfStates } = result;
  const inEv = (energy: number): string => `${(energy * EV_PER_HARTREE).toFixed(3)} eV`;
  const at = (k: number[]): string => `(${k.map((x) => Number(x.toFixed(3))).join(", ")})`;
  const rows: [string, string | undefined][] = [
    ["Path", `${path.replaceAll("G", "Γ")} of the lattice ${lattice}`],
    ["Bands", `${energies[0][0].length} at ${kpoints.length} k-points`],
    [
      "Band gap",
      gap ? `${inEv(gap.width)}, from ${at(gap.homoKpoint)} to ${at(gap.lumoKpoint)}` : "none among these bands",
    ],
    ["Least direct gap", gap && inEv(gap.direct)],
    ["Density of states", densityOfStates && `by tetrahedra, on ${densityOfStates.kpoints.join(" × ")} k-points`],
  ];
  return rows.filter((row): row is [string, string] => row[1] !== undefined);
}

function levelsText(result: BandResult): string {
  const { labels, energies } = result.bands, [zero, name] = zeroOf(result), count = energies[0][0].length;
  const below = energies[0][0].filter((level) => level <= zero).length;
  const first = Math.max(0, Math.min(count - SHOWN_BANDS, below - SHOWN_BANDS / 2)),
    end = Math.min(count, first + SHOWN_BANDS);
  const rows = [...new Map(labels.map(({ name, index }) => [name, index]))].flatMap(([label, k]) =>
    energies.map((sets, spin) =>
      `${shownLabel(label)}${energies.length > 1 ? " " + "↑↓"[spin] : ""}`.padEnd(5) +
      sets[k].slice(first, end).map((level) =>
        (Math.round(1e3 * (level - zero) * EV_PER_HARTREE) / 1e3 + 0).toFixed(3).padStart(9)
      ).join("")
    )
  );
  return [`Bands ${first + 1} to ${end}, in eV from ${name}`, ...rows].join("\n");
}

/** With spin, a column for each. */
function namesOf(name: string, spins: number): string[] {
  return spins > 1 ? [`${name}_up`, `${name}_down`] : [name];
}

function* bandRows(result: BandResult): Iterable<Cell[]> {
  const { labels, kpoints, distances, energies, spins } = result.bands, [zero] = zeroOf(result);
  const heads = namesOf("band", energies.length).flatMap((name) =>
    energies[0][0].map((_, band) => `${name}_${band + 1}_eV`)
  );
  yield [
    "distance_per_A",
    "label",
    "k1",
    "k2",
    "k3",
    ...heads,
    ...spins?.[0].flatMap((_, band) => [..."xyz"].map((axis) => `spin_${axis}_${band + 1}`)) ?? [],
  ];
  for (const [k, fractions] of kpoints.entries()) {
    const levels = energies.flatMap((sets) => sets[k].map((level) => (level - zero) * EV_PER_HARTREE));
    const label = labels.find(({ index }) => index === k)?.name;
    yield [
      short(distances[k] / ANGSTROM_PER_BOHR),
      label,
      ...[...fractions, ...levels, ...spins?.[k].flat() ?? []].map(short),
    ];
  }
}

function* densityRows(result: BandResult): Iterable<Cell[]> {
  const { energies, states, integrated } = result.densityOfStates!, [zero] = zeroOf(result);
  yield [
    "energy_eV",
    ...namesOf("states", states.length).map((name) => `${name}_per_eV`),
    ...namesOf("states_below", states.length),
  ];
  for (const [k, energy] of energies.entries()) {
    yield [
      (energy - zero) * EV_PER_HARTREE,
      ...states.map((own) => own[k] / EV_PER_HARTREE),
      ...integrated.map((own) => own[k]),
    ].map(short);
  }
}

function short(value: number): number {
  return Number(value.toFixed(6));
}
