import { parseApbsInput } from "../src/formats/apbs_input.ts";
import { below, close, deepEqual, equal, match, ok, throws } from "./support/assert.ts";
import { DATA, dataTest } from "./support/data.ts";
import { COULOMB, kappaOf } from "./support/kirkwood.ts";
import { pqrOf } from "./support/molecules.ts";
import { Workspace } from "./support/run.ts";

const KJ = 4.184 * COULOMB, KT = 0.0083144626 * 300;
const SALT = "ion charge 1 conc 0.1 radius 2 ion charge -1 conc 0.1 radius 2";
const READ = "read mol pqr ion.pqr end\n";

/** Later keywords replace these. */
const elec = (name, more = "", type = "mg-auto") =>
  `elec name ${name} ${type} mol 1 lpbe pdie 2 sdie 80 srad 1.4 temp 300 ${more} end\n`;
const born = (epsIn, epsOut, kappa = 0) => KJ / 4 * (1 / (epsOut * (1 + 2 * kappa)) - 1 / epsIn);

/** With a unit charge of radius 2 Å. */
function ionFolder() {
  const folder = new Workspace();
  folder.write("ion.pqr", pqrOf([[1, 2, 3, 1, 2]]));
  return folder;
}

function covers({ kJPerMol, errorEstimate, label }, exact, allowed) {
  below(Math.abs(kJPerMol - exact), errorEstimate, `the error of ${label}`);
  below(errorEstimate, allowed, `the estimate of ${label}`);
}

Deno.test("apbs: statements span lines, in any case, with comments, quotes and the old forms", () => {
  const text = `# a title\r\nREAD mol PQR "My Ion.pqr" mol pqr B.pqr END\r\n` +
    `ELEC name Wet-1 MG-MANUAL dime 33,33,65 grid .5 .5 .25 gcent mol 2 # end\r\n mol 2 pdie = 2 sdie 8e1\r\n` +
    `ion 2 0.1 1.5 ion radius 2\r\n charge -1\r\n conc 0.2 srad 0 temp 298.15 write POT dx Out end\r\n` +
    `elec bem mol 1 pdie 1 sdie 80 srad 1.4 temp 300 outdata 1 end print energy wet-1 - 2 + 1 end quit rubbish`;
  const { molecules, blocks: [grid, tabi], prints: [print] } = parseApbsInput(text, "a.in");
  deepEqual(molecules.map(({ path }) => path), ["My Ion.pqr", "B.pqr"]);
  deepEqual([grid.name, grid.mol, grid.pdie, grid.sdie, grid.srad, grid.temp], ["Wet-1", 2, 2, 80, 0, 298.15]);
  deepEqual(grid.ions, [{ charge: 2, conc: 0.1, radius: 1.5 }, { charge: -1, conc: 0.2, radius: 2 }]);
  deepEqual(grid.grid, { counts: [33, 33, 65], spacing: [0.5, 0.5, 0.25], centre: 2 });
  deepEqual(grid.writes, [{ type: "pot", format: "dx", stem: "Out", location: { file: "a.in", line: 7 } }]);
  deepEqual([tabi.type, tabi.vtk, tabi.location.line], ["tabi", true, 8]);
  deepEqual(print.terms, [{ sign: 1, block: 0 }, { sign: -1, block: 1 }, { sign: 1, block: 0 }]);
});

Deno.test("apbs: other physics and faults are refused by name, with their line", () => {
  const inBlock = ["npbe", "nrpbe", "smpbe", "srfm spl2", "srfm spl4", "usemap", "zmem", "bcfl map", "mesh skin"];
  const cases = [
    ...inBlock.map((words) => [elec("a", words), `${words} asks for`]),
    ...["fe-manual", "geoflow-auto", "pbam-auto", "pygbe"].map((type) => [elec("a", "", type), `${type} asks for`]),
    ["apolar name a end", "apolar asks for"],
    ["read kappa dx k.dx end", "read kappa asks for"],
    ["read mol pdb a.pdb end", 'the format of mol is "pdb"'],
    [elec("a", "sdie 78,5"), "the value of sdie .* decimal point"],
    [elec("a", "sdei 78"), '"sdei" is not a keyword'],
    [elec("a", "mol 2"), "this block uses mol 2"],
    [elec("a", "ion charge 1 conc 0.1 lpbe"), "the ion's keyword"],
    ["elec tabi mol 1 pdie 1 temp 300 end", "this elec block lacks sdie, srad"],
    ["elec tabi mol 1", "the file ends before"],
    [`${elec("a").trim()} print elecEnergy a - b end`, 'no elec block before this print is "b"'],
    [`${elec("a").trim()} ${elec("A").trim()} print elecEnergy a end`, "2 blocks are named"],
  ];
  for (const [text, cause] of cases) throws(() => parseApbsInput(READ + text, "a.in"), new RegExp(`a.in:2: ${cause}`));
});

Deno.test("apbs: a Born ion against its formula, for each kind of reference", async () => {
  using folder = ionFolder();
  const blocks = elec("wet", "ion 2 0.05 0 ion -1 0.1 0") + elec("same", "sdie 2") + elec("vacuum", "sdie 1") +
    elec("ions", `sdie 2 ${SALT}`) + elec("bem", SALT, "tabi");
  const prints = ["wet - same", "wet - vacuum", "ions - same", "bem - wet + same", "same - same"];
  folder.write("a.in", READ + blocks + prints.map((sum) => `print elecEnergy ${sum} end\n`).join(""));
  const { results, notes, converged } = await folder.json("apbs", "a.in", "--absolute-tolerance", "0.5");
  deepEqual(results.map(({ label }) => label), ["bem", ...prints]);
  const wet = born(2, 80, kappaOf({ epsOut: 80, salt: 0.15 })), bem = born(2, 80, kappaOf({ epsOut: 80, salt: 0.1 }));
  // Debye and Hückel's ion, from which the others keep 2 + 2 Å.
  const kappa = kappaOf({ epsOut: 2, salt: 0.1 }), screened = -KJ / 4 * kappa / (1 + 4 * kappa);
  [bem, wet, wet - born(2, 1), screened, bem - wet, 0]
    .forEach((exact, k) => covers(results[k], exact, Math.max(0.5, 0.005 * Math.abs(exact))));
  ok(converged);
  match(notes.join("\n"), /ionic strength is 0.1 mol\/L.*twice/);
});

Deno.test("apbs: complex minus parts is the screened interaction of two distant spheres", async () => {
  using folder = new Workspace();
  const rows = [[0, 0, 0, 3, 2], [16, 0, 0, -2, 2]];
  [rows, [rows[0]], [rows[1]]].forEach((atoms, k) => folder.write(`${k}.pqr`, pqrOf(atoms)));
  const salt = "ion 1 0.02 2 ion -1 0.02 2", read = "read mol pqr 0.pqr mol pqr 1.pqr mol pqr 2.pqr end\n";
  const blocks = [1, 2, 3].map((mol) => elec(`wet${mol}`, `mol ${mol} pdie 4 sdie 20 ${salt}`)).join("") +
    [1, 2, 3].map((mol) => elec(`dry${mol}`, `mol ${mol} pdie 4 sdie 4`)).join("");
  folder.write("a.in", `${read}${blocks}print elecEnergy wet1 - wet2 - wet3 end print elecEnergy 4 - 5 - 6 end`);
  const { results: [wet, dry], notes } = await folder.json("apbs", "a.in", "--absolute-tolerance", "0.2");
  // Each sphere's polarisation by the other adds about (a/r)³ of this, which is 0.2%.
  const kappa = kappaOf({ epsOut: 20, salt: 0.02 });
  close(wet.kJPerMol, -6 * KJ * Math.exp(-12 * kappa) / (20 * 16 * (1 + 2 * kappa) ** 2), 0.02);
  below(wet.errorEstimate, 0.2);
  close(dry.kJPerMol, -6 * KJ / (4 * 16), 1e-7);
  match(notes.join("\n"), /no ion-exclusion layer/);
});

Deno.test("apbs: the lines and files that scripts read, in kJ/mol and kT/e", async () => {
  using folder = ionFolder();
  const grid = "dime 5 3 70 cglen 40 40 40 fglen 12 8 16 cgcent 0 0 0 fgcent mol 1";
  folder.write(
    "a.in",
    READ + elec("Wet", `${grid} write pot dx wet write pot gz wet write atompot flat wet write smol dx s`) +
      elec("dry", `sdie 2 ${grid} write pot dx dry calcforce total`) +
      "print elecEnergy wet - dry end print elecEnergy wet end",
  );
  const { code, stdout, stderr } = await folder.pafnuty("apbs", "a.in");
  equal(code, 0, stderr);
  match(stdout, /^print energy 1 \(Wet\) - 2 \(dry\) end\n {2}Local net energy \(PE 0\) = -1\.\d{12}E\+02 kJ\/mol$/m);
  const globals = stdout.split("\n").filter((line) => line.includes("Global"));
  equal(globals.length, 1);
  close(Number(globals[0].trim().split(/\s+/)[5]), born(2, 80), 0.005);
  for (const flagged of [/write smol dx is skipped/, /calcforce/, /print is skipped.*self-energy/]) {
    match(stderr, flagged);
  }
  deepEqual(folder.list(), ["a.in", "dry.dx", "ion.pqr", "wet.dx", "wet.dx.gz", "wet.txt"]);

  const exact = { wet: (r) => r > 2 ? 1 / (80 * r) : 1 / (2 * r) - 1 / 4 + 1 / 160, dry: (r) => 1 / (2 * r) };
  for (const name of ["wet", "dry"]) {
    const [head, data] = folder.read(`${name}.dx`).split(/data follows|attribute/);
    match(head, /counts 5 3 65\n/);
    deepEqual(/origin (.*)/.exec(head)[1].split(" ").map(Number), [-5, -2, -5]);
    data.trim().split(/\s+/).forEach((value, at) => {
      const r = Math.hypot(3 * Math.floor(at / 195) - 6, 4 * (Math.floor(at / 65) % 3) - 4, (at % 65) / 4 - 8);
      if (r > 0) close(Number(value), KJ * exact[name](r) / KT, 0.02, `${name} at ${r} Å`);
    });
  }
  const packed = new Blob([Deno.readFileSync(`${folder.path}/wet.dx.gz`)]).stream();
  equal(await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text(), folder.read("wet.dx"));
  close(Number(folder.read("wet.txt").split("\n")[4]), 2 * born(2, 80) / KT, 0.005);
});

Deno.test("apbs: what has no meaning without a grid is refused, and nothing is written", async () => {
  using folder = ionFolder();
  const cases = [
    [`${elec("a")}print elecEnergy a end`, /a.in:3: this print holds the grid self-energy/],
    [`${elec("a") + elec("b", "pdie 1 sdie 1")}print elecEnergy a - b end`, /a.in:4: .*self-energy/],
    [elec("a", "calcenergy total"), /no print/],
    [elec("a", "ion 1 0.1 2", "tabi"), /a.in:2: the ions .* not neutral/],
    [elec("a", "pdie 0", "tabi"), /a.in:2: the solute's dielectric constant is 0\. Give/],
    [elec("a") + elec("b", "sdie 2 bcfl focus", "mg-manual"), /a.in:3: bcfl focus/],
    [elec("a", "write pot dx p"), /no grid/],
    [`read mol pqr gone.pqr end ${elec("a")}`, /a.in:2: there is no file "gone.pqr"/],
  ];
  for (const [text, message] of cases) await folder.refuses(["apbs", folder.write("a.in", READ + text)], message);
  await folder.refuses(["apbs", "a.in", "--scale", "2", "--tolerance", "0.01"], /only one/);
  deepEqual(folder.list(), ["a.in", "ion.pqr"]);
});

Deno.test("apbs: an energy that misses its tolerance does not get APBS's label", async () => {
  using folder = ionFolder();
  folder.write("moved.pqr", pqrOf([[1.3, 2.1, 3.2, 1, 2]]));
  // The exact difference is zero, so no relative tolerance can be met.
  const text = `${READ}read mol pqr moved.pqr end ${elec("a") + elec("b", "mol 2")}print elecEnergy a - b end`;
  const flags = ["--tolerance", "0.01", "--memory", "0.1"];
  const { code, stdout, stderr } = await folder.pafnuty("apbs", folder.write("a.in", text), ...flags);
  equal(code, 1, stderr);
  match(stderr, /tolerance cannot be met/);
  match(stdout, /Not converged/);
  ok(!stdout.includes("net"), stdout);
});

dataTest("apbs: the shared input files run from another folder", async () => {
  using folder = new Workspace();
  const run = (name, ...flags) => folder.json("apbs", `${DATA}/pb/inputs/${name}.in`, ...flags);
  const [ion] = (await run("apbs_born_mg_auto", "--mpi-names")).results;
  covers(ion, KJ / 6 * (1 / 78.54 - 1), 0.005 * 229);
  for (const [name, salt, temperature] of [["1a63_tabi_ses", "0.15", "300"], ["1d30_tabi", "0.05", "298"]]) {
    const { results } = await run(`apbs_${name}`, "--scale", "0.8");
    const pqr = `${DATA}/pb/pqr/${name.slice(0, 4)}.pqr`;
    const plain = await folder.json("pb", pqr, "--scale", "0.8", "--salt", salt, "--temperature", temperature);
    equal(results.length, 1);
    close(results[0].kJPerMol, 4.184 * plain.solvationEnergy, 1e-9);
    close(results[0].coulombKJPerMol, 4.184 * plain.coulombEnergy, 1e-9);
  }
  deepEqual(folder.list(), ["output.vtk", "potential-PE0.dx.gz"]);
});
