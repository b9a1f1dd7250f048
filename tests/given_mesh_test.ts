import { molecularSurface, parseMsms, solvationEnergy } from "../mod.ts";
import { formatMsms } from "../src/formats/msms.ts";
import { below, close, deepEqual, equal, rejects, relativeError, throws } from "./support/assert.ts";
import { DATA, dataTest, readPqr } from "./support/data.ts";
import { moleculeOf, shellRows } from "./support/molecules.ts";

const VERT = "1 1 1 1 1 1 0 1 2\n1 -1 -1 1 -1 -1 0 1 2\n-1 1 -1 -1 1 -1 0 1 2\n-1 -1 1 -1 -1 1 0 1 2\n";
const FACE = "1 2 3 1 1\n1 4 2 1 1\n1 3 4 1 1\n2 4 3 1 1\n";
const readMesh = (name) =>
  parseMsms(...["vert", "face"].map((end) => Deno.readFileSync(`${DATA}/pb/mesh/${name}.${end}`)));

Deno.test("mesh files: either program's header, or none", () => {
  const bare = parseMsms(VERT, FACE);
  for (
    const header of ["# a\n#b\n4\n", "# MSMS\r\n#count atoms density probe\r\n   4  10  1.00  1.40\r\n", "Title\n"]
  ) {
    const mesh = parseMsms(header + VERT, header + FACE);
    deepEqual([mesh.positions, mesh.normals, mesh.triangles], [bare.positions, bare.normals, bare.triangles]);
  }
  deepEqual([...bare.triangles.slice(0, 6)], [0, 1, 2, 0, 3, 1]);
});

Deno.test("mesh files: faults are located", () => {
  const files = { vert: "m.vert", face: "m.face" };
  throws(() => parseMsms(VERT, FACE.replace("2 4 3 1 1\n", ""), files), /m.face:1: the mesh is open/);
  throws(() => parseMsms(VERT, FACE.replace("2 4 3", "2 3 4"), files), /reversed triangle/);
  throws(() => parseMsms(VERT, FACE.replace("2 4 3", "2 5 3"), files), /m.face:4: there is no vertex 5/);
  throws(() => parseMsms(VERT, FACE.replace("2 4 3", "0 4 3"), files), /m.face:4: "0" is not a vertex number/);
  throws(() => parseMsms(VERT.replace("1 -1 -1 1", "1 nan -1 1"), FACE, files), /m.vert:2: the y coordinate/);
  throws(() => parseMsms(`#\n#\n5\n${VERT}`, FACE, files), /counts 5 rows, but the file has 4/);
  throws(() => parseMsms("", FACE, files), /m.vert: the file has no rows/);
});

Deno.test("mesh files: what is written reads back", async () => {
  const { mesh } = await molecularSurface(moleculeOf([[-1000, 0, 0, 1, 2]]), { scale: 2 });
  const { vert, face } = formatMsms(mesh), read = parseMsms([...vert].join(""), [...face].join(""));
  deepEqual(read.triangles, mesh.triangles);
  below(relativeError(read.positions, mesh.positions), 1e-9);
  below(relativeError(read.normals, mesh.normals), 1e-6);
});

Deno.test("given mesh: its orientation and missing normals do not matter, and cavities can be filled", async () => {
  const molecule = moleculeOf([...shellRows(5, 90), [0, 0, 4.5, 1, 0]]);
  const { mesh, cavities } = await molecularSurface(molecule, { scale: 2 });
  const energy = async (options) => (await solvationEnergy(molecule, options)).solvationEnergy;
  const expected = await energy({ mesh });
  equal(cavities, 1);
  close(await energy({ mesh: { ...mesh, triangles: mesh.triangles.toReversed() } }), expected, 1e-5);
  close(await energy({ mesh: { ...mesh, normals: mesh.normals.map((n) => -n) } }), expected, 1e-5);
  close(await energy({ mesh: { ...mesh, normals: mesh.normals.map(() => 0) } }), expected, 0.01);
  close(
    await energy({ mesh, quadrature: "corrected", cavities: "fill" }),
    await energy({ scale: 2, cavities: "fill" }),
    1e-5,
  );
  await rejects(energy({ mesh: [mesh, mesh] }), /given twice/);
  await rejects(energy({ mesh: { ...mesh, normals: mesh.normals.map((_, at) => at % 3) } }), /against their triangles/);
  await rejects(solvationEnergy(moleculeOf([[0, 0, 0, 1, 1]]), { mesh }), /atom 1 lies outside the surface/);
});

dataTest("given mesh: the plain rule gives the energies of the TABI-PB 2.0 paper", async () => {
  for (const [name, published] of [["1a63_ns1", -2587.7], ["1a63_ns2", -2443.1]]) {
    close((await solvationEnergy(readPqr("1a63"), { mesh: readMesh(name) })).solvationEnergy, published, 0.001, name);
  }
});

dataTest("given mesh: a coarse MSMS surface with slivers and cavities is near our own", async () => {
  const mesh = ["", "_cavity1", "_cavity2", "_cavity3"].map((part) => readMesh(`lys1_msms${part}`));
  const given = await solvationEnergy(readPqr("lys1"), { mesh }), own = await solvationEnergy(readPqr("lys1"));
  equal(given.vertices, 7431);
  close(given.solvationEnergy, own.solvationEnergy, 0.06);
});
