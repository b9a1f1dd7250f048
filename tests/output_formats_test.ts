import { parsePqr } from "../mod.ts";
import { guessAtomicNumbers } from "../src/atoms/elements.ts";
import { formatCube } from "../src/formats/cube.ts";
import { gzip } from "../src/formats/gzip.ts";
import { formatOpenDx } from "../src/formats/opendx.ts";
import { formatPly } from "../src/formats/ply.ts";
import { colourLimit } from "../src/formats/vertex_scalars.ts";
import { formatVtk } from "../src/formats/vtk.ts";
import { below, deepEqual, equal, match, ok, rejects, relativeError, throws } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { moleculeOf } from "./support/molecules.ts";
import { run, Workspace } from "./support/run.ts";
import { torus } from "./support/torus.ts";

const bytesOf = async (content) => await new Blob(await Array.fromAsync(content)).bytes();
const textOf = (content) => [...content].join("");

/** Saves `content` as `name`, and gives the `found` of a Python script. */
async function readBack(name, content, script) {
  using folder = new Workspace();
  folder.write(name, await bytesOf(content));
  const program = `import json, numpy as np\nname = "${name}"\n${script}
print(json.dumps(found, default=lambda array: array.ravel().tolist()))`;
  const { code, stdout, stderr } = await run("/usr/bin/python3", ["-c", program], { cwd: folder.path });
  equal(code, 0, stderr);
  return JSON.parse(stdout);
}

// It has more vertices than one piece of either file holds.
const MESH = torus(200, 90);
const atVertices = (value) =>
  new Float64Array(MESH.positions.length / 3).map((_, k) => value(...MESH.positions.subarray(3 * k, 3 * k + 3)));
const SCALARS = [
  { name: "Potential", unit: "kcal/mol/e", values: atVertices((x) => x) },
  { name: "NormalPotential", unit: "kcal/mol/e/Å", values: atVertices((_, y, z) => 1e-9 * y * z) },
];

// No two axes are alike, and neither a run along z nor the whole fills its last line.
const GRID = { origin: [-1234.5678, 2.25, 0.125], spacing: [0.5, 0.3, 0.7], counts: [23, 17, 13] };
const field = (x, y, z) => (x + 1230.01) * Math.exp(y - 3 * z);
const GRID_VALUES = new Float64Array(23 * 17 * 13).map((_, k) =>
  field(
    ...[Math.floor(k / (17 * 13)), Math.floor(k / 13) % 17, k % 13].map((i, a) => GRID.origin[a] + i * GRID.spacing[a]),
  )
);

/** Each value is that of the field at the place where the reader puts it. */
function checkField({ places, values }, tolerance) {
  equal(values.length, GRID_VALUES.length);
  values.forEach((value, k) => {
    const [x, y, z] = places.slice(3 * k, 3 * k + 3);
    below(Math.abs(value - field(x, y, z)) / field(-1223, y, z), tolerance, `the error at point ${k}`);
  });
}

Deno.test("VTK: VTK's own reader finds the mesh, the scalars and their units", async () => {
  const found = await readBack(
    "a.vtk",
    formatVtk(MESH, SCALARS),
    `from vtkmodules.vtkIOLegacy import vtkPolyDataReader
from vtkmodules.util.numpy_support import vtk_to_numpy as array
reader = vtkPolyDataReader()
reader.SetFileName(name)
reader.ReadAllScalarsOn()
reader.Update()
mesh = reader.GetOutput()
data = mesh.GetPointData()
found = {data.GetArrayName(k): array(data.GetArray(k)) for k in range(data.GetNumberOfArrays())}
found.update(title=reader.GetHeader(), positions=array(mesh.GetPoints().GetData()), faces=mesh.GetNumberOfPolys(),
  triangles=array(mesh.GetPolys().GetConnectivityArray()),
  active=[data.GetScalars().GetName(), data.GetNormals().GetName()])`,
  );
  deepEqual([found.faces, found.triangles], [MESH.triangles.length / 3, [...MESH.triangles]]);
  below(relativeError(found.positions, MESH.positions) + relativeError(found.Normals, MESH.normals), 1e-6);
  for (const { name, values } of SCALARS) below(relativeError(found[name], values), 5e-8, name);
  deepEqual(found.active, ["Potential", "Normals"]);
  match(found.title, /lengths in angstrom, Potential in kcal\/mol\/e, NormalPotential in kcal\/mol\/e\/A$/);
});

Deno.test("PLY: meshio finds the mesh, the scalars, and colours from red through white to blue", async () => {
  const found = await readBack(
    "a.ply",
    formatPly(MESH, SCALARS),
    `import meshio
mesh = meshio.read(name)
data = mesh.point_data
found = dict(data, positions=mesh.points, triangles=mesh.cells_dict["triangle"],
  normals=np.stack([data[key] for key in ("nx", "ny", "nz")], 1),
  colours=np.stack([data[key].astype("u1") for key in ("red", "green", "blue")], 1))`,
  );
  deepEqual(found.triangles, [...MESH.triangles]);
  below(relativeError(found.positions, MESH.positions) + relativeError(found.normals, MESH.normals), 1e-7);
  for (const { name, values } of SCALARS) below(relativeError(found[name], values), 1e-7, name);
  SCALARS[0].values.forEach((value, k) => {
    const [red, green, blue] = found.colours.slice(3 * k, 3 * k + 3);
    if (Math.abs(value) < 1e-6) deepEqual([red, green, blue], [255, 255, 255]);
    if (Math.abs(value) > 1) equal(Math.sign(blue - red), Math.sign(value));
    if (Math.abs(value) > 13) ok(Math.abs(blue - red) > 150 && green < 100);
  });
  const [header] = formatPly(MESH, SCALARS);
  match(header, /^comment .*lengths in angstrom\ncomment Potential in kcal\/mol\/e\n/m);
  match(header, /^comment colours show Potential: red at -13, white at 0, blue at 13 kcal\/mol\/e$/m);
});

Deno.test("a few extreme values do not set the colours' limit, and it is never zero", () => {
  equal(colourLimit(new Float64Array(1000).fill(-2).fill(500, 0, 10)), 2);
  equal(colourLimit(new Float64Array(1000).fill(500, 0, 10)), 500);
  equal(colourLimit(new Float64Array(1000)), 1);
});

Deno.test("OpenDX: GridDataFormats puts each value in its place, also when gzipped", async () => {
  const content = () => formatOpenDx(GRID, GRID_VALUES, "Potential in kT/e of\nmy Ångström 蛋.pqr");
  const script = `import gridData
grid = gridData.Grid(name)
found = dict(places=np.array(list(grid.centers())), values=grid.grid)`;
  checkField(await readBack("a.dx", content(), script), 1e-6);
  checkField(await readBack("a.dx.gz", gzip(content()), script), 1e-6);
  const lines = textOf(content()).split("\n");
  equal(lines[2], "# Potential in kT/e of my Angstrom ?.pqr");
  ok(lines.slice(11, -7).every((line) => /^(-?\d\.\d{6}e[-+]\d\d( |$)){3}$/.test(line)));
});

Deno.test("cube: Open Babel finds the atoms and puts each value in its place", async () => {
  const molecule = parsePqr(`ATOM 1 N ALA 1 -1230 3 4 -0.3 1.8
ATOM 2 CA ALA 1 -1228.5 3.25 4.5 0.3 1.9
HETATM 3 CA CA 2 -1225 6 8 2 1.7`);
  const content = () => formatCube(GRID, GRID_VALUES, molecule, "Potential in\r\nkcal/mol/e");
  const found = await readBack(
    "a.cube",
    content(),
    `from openbabel import openbabel as ob
molecule, conversion = ob.OBMol(), ob.OBConversion()
assert conversion.SetInFormat("cube") and conversion.ReadFile(molecule, name)
atoms = list(ob.OBMolAtomIter(molecule))
assert conversion.SetOutFormat("dx") and conversion.WriteFile(molecule, "a.dx")
conversion.CloseOutFile()
import gridData
grid = gridData.Grid("a.dx")
found = dict(elements=[atom.GetAtomicNum() for atom in atoms], places=np.array(list(grid.centers())), values=grid.grid,
  positions=np.array([[atom.x(), atom.y(), atom.z()] for atom in atoms]))`,
  );
  deepEqual(found.elements, [7, 6, 20]);
  below(relativeError(found.positions, molecule.positions), 1e-6);
  // Open Babel's older bohr differs by 7e-8, which is 1e-4 Å at this origin.
  checkField(found, 3e-5);
  below(relativeError(found.values, GRID_VALUES), 5e-6);
  const lines = textOf(content()).split("\n");
  equal(lines[0], "Potential in kcal/mol/e");
  deepEqual(lines.slice(9, 15).map((line) => line.length), [78, 78, 13, 78, 78, 13]);
});

Deno.test("elements are told from the names of atoms and residues", () => {
  const residues = {
    "ALA A 1": { N: 7, CA: 6, HA: 1, "1HB": 1, OXT: 8 },
    "ARG A 2": { CD: 6, NE: 7, HE: 1, HG2: 1, NH1: 7 },
    "CYS A 3": { SG: 16, HG: 1 },
    "MSE A 4": { SE: 34, CE: 6 },
    "GLY A 5": { CA: 6 },
    "DA B 1": { P: 15, "C5'": 6, "HO5'": 1, OP1: 8 },
    "HEM 6": { FE: 26, NA: 7, NB: 7, CAA: 6 },
    "LIG 7": { Cl1: 17, BR: 35, F2: 9, I1: 53, CO: 6, LP1: 0 },
    "CA 8": { CA: 20 },
    "Na+ 9": { "Na+": 11 },
    "SOD 10": { SOD: 11 },
    "CAL 11": { CAL: 20 },
    "ZN2 12": { ZN: 30 },
    "HG 13": { HG: 80 },
    "K 14": { K: 19 },
    "HOH 15": { OW: 8 },
    "ION 16": { CD: 48, CS: 55 },
  };
  const rows = Object.entries(residues).flatMap(([residue, atoms]) =>
    Object.entries(atoms).map((a) => [residue, ...a])
  );
  const labels = { residues: rows.map((row) => row[0]), atoms: rows.map((row) => row[1]) };
  const guessed = guessAtomicNumbers({ radii: new Float64Array(rows.length), labels });
  deepEqual(rows.map((row, k) => row.with(2, guessed[k])), rows);
  deepEqual([...guessAtomicNumbers(moleculeOf([[0, 0, 0, 1, 2]]))], [0]);
  const protein = guessAtomicNumbers(parsePqr(Deno.readFileSync(`${ROOT}examples/1a63.pqr`)));
  deepEqual(new Set(protein), new Set([1, 6, 7, 8, 16]));
});

Deno.test("values that do not fit their mesh or grid are not written", () => {
  for (const format of [formatVtk, formatPly]) {
    throws(() => [...format(MESH, [{ ...SCALARS[0], values: new Float64Array(3) }])], /3 values for 18000 points/);
    throws(() => [...format(MESH, [{ ...SCALARS[0], name: "two words" }])], /not one word/);
  }
  throws(() => [...formatOpenDx(GRID, GRID_VALUES.with(4, NaN), "")], /NaN at point 5/);
  throws(() => [...formatCube({ ...GRID, facesOnly: true }, GRID_VALUES, moleculeOf([]), "")], /faces of a grid/);
});

Deno.test("gzip keeps text and bytes in order, reads lazily and passes errors on", async () => {
  const script = "import gzip\nfound = list(gzip.open(name).read())";
  deepEqual(await readBack("a.gz", gzip(["a", "Å", Uint8Array.of(0, 255), "", "b"]), script), [
    97,
    195,
    133,
    0,
    255,
    98,
  ]);
  deepEqual(await readBack("a.gz", gzip([]), script), []);
  let taken = 0;
  function* noise() {
    while (++taken < 100) yield crypto.getRandomValues(new Uint8Array(1 << 16));
    throw new Error("the source failed");
  }
  for await (const _ of gzip(noise())) break;
  below(taken, 10, "the pieces taken");
  await rejects(Array.fromAsync(gzip(noise())), /the source failed/);
});
