import { parseTabiInput } from "../src/formats/tabi_input.ts";
import { below, close, deepEqual, equal, match, throws } from "./support/assert.ts";
import { DATA, dataTest } from "./support/data.ts";
import { COULOMB, kappaOf } from "./support/kirkwood.ts";
import { pqrOf } from "./support/molecules.ts";
import { Workspace } from "./support/run.ts";

const KJ = 4.184 * COULOMB;
const INPUT = "mol ion.pqr\nsrad 1.4\npdie 2\nsdie 40\nbulk 0.3\ntemp 280\n";

Deno.test("tabi: keywords in any case and order, and what is skipped is named", () => {
  const text = "TEMP 310\r\nOutdata VTK\r\n\r\npqr My Ion.pqr\r\nsrad\t1.5\r\npdie 2 # inside\r\nsdie 8e1\r\n" +
    "bulk 0\r\nbulk .1\r\ncolour blue\r\nprecondition ON\r\nsdens 2\r\noutput_prefix Run1\r\n";
  const { molecule, physics, tuning, outputs, prefix, notes } = parseTabiInput(text, "u.in");
  deepEqual(molecule, { path: "My Ion.pqr", location: { file: "u.in", line: 4 } });
  deepEqual(physics, { temp: 310, srad: 1.5, pdie: 2, sdie: 80, bulk: 0.1 });
  deepEqual([tuning, outputs, prefix], [{ precondition: 1, sdens: 2 }, ["vtk"], "run1"]);
  match(notes.join("\n"), /Line 9 replaces the bulk of line 8.\nLine 10 is skipped: "colour"/);
});

Deno.test("tabi: the older keywords", () => {
  const older = parseTabiInput("fname 1a63\nden 10\nepsp 1\nepsw 80\nbulk_strength 0.15\norder 3\nmac 0.8");
  equal(older.molecule.path, "1a63.pqr");
  deepEqual(older.physics, { pdie: 1, sdie: 80, bulk: 0.15, temp: 300, srad: 1.4 });
  deepEqual(older.tuning, { den: 10, tree_degree: 3, tree_theta: 0.8 });
});

Deno.test("tabi: other physics and faults are refused, with their line", () => {
  const cases = [
    ["mesh skin", "mesh skin asks for the skin surface"],
    ["bulk 0,15", "the value of bulk .* decimal point"],
    ["bulk 150 mM", 'the value of bulk is "150 mM"'],
    ["sdie", "sdie has no value"],
    ["outdata ply", 'outdata is "ply"'],
    ["read", "this is an APBS input"],
  ];
  for (const [line, cause] of cases) throws(() => parseTabiInput(INPUT + line, "u.in"), new RegExp(`u.in:7: ${cause}`));
  throws(() => parseTabiInput(INPUT.replace("bulk", "blk"), "u.in"), /the file lacks bulk/);
});

Deno.test("tabi: a Born ion in the lines and files that scripts read", async () => {
  using folder = new Workspace();
  folder.write("ion.pqr", pqrOf([[0, 0, 0, 1, 2]]));
  const outdata = ["vtk", "csv", "csv_headers", "timers"].map((kind) => `outdata ${kind}\n`).join("");
  folder.write("u.in", `${INPUT}${outdata}sdens 3\noutput_prefix Ion`);
  const { code, stdout, stderr } = await folder.pafnuty("tabi", "u.in", "--tolerance", "0.002");
  equal(code, 0, stderr);
  match(stderr, /do not change the energies: sdens/);
  match(stdout, /Total TABIPB time/);
  const onSurface = KJ / (40 * 2 * (1 + 2 * kappaOf({ epsOut: 40, salt: 0.3, temperature: 280 })));
  const exact = (onSurface - KJ / 4) / 2, printed = (label) => Number(stdout.match(`${label} = (\\S+) kJ/mol`)[1]);
  below(Math.abs(printed("Solvation energy") - exact), printed("Error estimate"));
  below(printed("Error estimate"), 0.002 * Math.abs(exact));

  deepEqual(folder.list(), ["headers.csv", "ion.csv", "ion.pqr", "ion.vtk", "u.in"]);
  const [names, cells] = ["headers.csv", "ion.csv"].map((name) => folder.read(name).split(", "));
  equal(names.length, cells.length);
  deepEqual([names[9], names[12], names[18]], ["surface_area", "solvation_energy", "potential_normal_max"]);
  close(Number(cells[9]), 16 * Math.PI, 0.002);
  close(Number(cells[12]), printed("Solvation energy"), 1e-8);
  for (const [name, value] of [["Potential", onSurface], ["NormalPotential", -KJ / 8]]) {
    const values = folder.read("ion.vtk").match(`SCALARS ${name} .*\n.*\n([^A-Z]*)`)[1].trim().split("\n");
    equal(values.length, Number(cells[8]));
    for (const text of values) close(Number(text), value, 0.02, name);
  }

  const [bySdens] = (await folder.json("tabi", "u.in", "--use-sdens")).results;
  deepEqual((await folder.json("tabi", "u.in", "--scale", "3")).results, [bySdens]);
  equal(bySdens.errorEstimate, null);
  await folder.refuses(["tabi", "u.in", "--use-sdens", "--scale", "2"], /only one/);
});

dataTest("tabi: the shared input files run from another folder", async () => {
  using folder = new Workspace();
  for (const [name, pqr, salt] of [["usrdata", "1a63", "0.3"], ["tabi_2h8h", "2h8h", "0.15"]]) {
    const { results } = await folder.json("tabi", `${DATA}/pb/inputs/${name}.in`, "--scale", "0.8");
    const plain = await folder.json("pb", `${DATA}/pb/pqr/${pqr}.pqr`, "--scale", "0.8", "--salt", salt);
    close(results[0].kJPerMol, 4.184 * plain.solvationEnergy, 1e-9);
  }
  deepEqual(folder.list(), ["example_1a63.csv", "example_1a63.vtk", "example_2h8h.csv", "headers.csv"]);
});
