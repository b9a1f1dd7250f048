import { groundState, InputError, parsePseudopotential, parseStructure } from "../mod.ts";
import { gapOf } from "../src/dft/gap.ts";
import { DEBIAN_GTH_TABLE } from "../src/formats/pseudo_search.ts";
import { below, deepEqual, equal, match, ok, rejects, throws, within } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { dftFolder, H2, QUICK, SI2 } from "./support/dft_inputs.ts";
import { PSEUDO_FILES } from "./support/pseudo_files.ts";
import { run } from "./support/run.ts";

const TABLE = Deno.readFileSync(DEBIAN_GTH_TABLE);

Deno.test("dft: the text names its energies, each step has a line, and the library gives the same", async () => {
  using folder = dftFolder();
  const { code, stdout, stderr } = await folder.pafnuty("dft", "si2.xyz", ...QUICK, "--temperature", "20000");
  equal(code, 0, stderr);
  const result = await groundState(parseStructure(SI2), {
    pseudopotentials: [parsePseudopotential(TABLE, { element: "Si" })],
    accuracy: 1e-2,
    temperature: 20000,
    device: { threads: 1 },
  });
  const shown = (name) => Number(stdout.match(new RegExp(`^${name} +(\\S+) Ha`, "m"))[1]);
  const { freeEnergy, internalEnergy, entropyTerm, fermiLevel } = result;
  within(["Free energy F", "Internal energy E", "Entropy term -TS"].map(shown), [
    freeEnergy,
    internalEnergy,
    entropyTerm,
  ], 1e-7);
  within(shown("Fermi level"), fermiLevel, 1e-5);
  below(entropyTerm, -0.01);
  equal(stderr.match(/^step +\d+ +F -\d/gm).length, result.scfIterations);
  match(stderr, /note: With no --pseudo.*GTH_POTENTIALS: Si GTH-PBE-q4\. The result stands/);
});

Deno.test("dft: --kshift is a switch or takes three numbers, and the expert flags arrive", async () => {
  using folder = dftFolder();
  const coarse = [...QUICK, "--degree", "5", "--cell-size", "4", "--method", "fe", "--mixing", "kerker"];
  const bare = await folder.json("dft", "--kshift", "si2.xyz", "--kpoints", "2,2,2", ...coarse);
  deepEqual([bare.kpoints.length, bare.kpoints[0].fractions], [2, [0.25, 0.25, 0.25]]);
  deepEqual([bare.converged, bare.mesh.degree, bare.mesh.cells, bare.magneticMoment], [true, 5, [2, 2, 2], 0]);
  const [levels] = bare.eigenvalues;
  within(bare.gap.width, Math.min(...levels.map((set) => set[4])) - Math.max(...levels.map((set) => set[3])), 1e-14);
  ok(bare.seconds.orbitals > 0 && bare.scfIterations === bare.steps.length);
  const full = await folder.json(
    "dft",
    "si2.xyz",
    "--kshift=0.5,0.5,0.5",
    "--kpoints=2,2,2",
    "--no-symmetry",
    ...coarse,
  );
  equal(full.kpoints.length, 4);
  const own = await folder.json("dft", "--kshift", "-0.25,0,0.5", "si2.xyz", "--states", "20", ...coarse);
  deepEqual(own.kpoints[0].fractions, [-0.25, 0, 0.5]);
  below(20, own.eigenvalues[0][0].length);
});

Deno.test("dft: all electrons of He⁺ with spin", async () => {
  using folder = dftFolder();
  const flags = ["--all-electron", "--charge", "1", "--spin", "collinear", "--xc", "lda_x", "--vacuum", "6.5"];
  const { stdout } = await folder.pafnuty("dft", folder.write("he.xyz", "1\n\nHe 0 0 0\n"), ...flags, ...QUICK);
  match(stdout, /Magnetic moment +1\.000 μB, absolute 1\.000 μB\nSystem +He atom, 1 electron\n.*6\.5 bohr of vacuum/s);
  // A 1s function of exponent ζ has the energy ζ²/2 - (2 - 5/16 + 0.268) ζ with local exchange, which bounds this one.
  const bound = -((2 - 5 / 16 + 0.268) ** 2) / 2;
  within(Number(stdout.match(/^Free energy F +(\S+)/m)[1]), bound, 1e-2);
});

Deno.test("dft: the table's family follows the functional, and every warning says whether the result stands", async () => {
  using folder = dftFolder();
  Deno.mkdirSync(`${folder.path}/pseudo`);
  folder.write("pseudo/Si.upf", PSEUDO_FILES["Si.upf"]);
  const cases = [
    [["--xc", "pz"], "GTH-PADE-q4", /forms of the LDA/],
    [["--xc", "gga_x_b88,gga_c_lyp"], "GTH-BLYP-q4", /^With no --pseudo[^\n]*$/],
    [["--xc", "gga_x_pbe_sol,gga_c_pbe_sol"], "GTH-PBE-q4", /made with gga_x_pbe .* uses gga_x_pbe_sol/],
    [["--xc", "pz", "--pseudo", "pseudo"], "pseudo/Si.upf", /^The pseudopotential of Si was made .* less accurate\.$/],
  ];
  for (const [flags, source, warning] of cases) {
    const { pseudopotentials: { Si }, notes } = await folder.json(
      "dft",
      "si2.xyz",
      ...QUICK,
      "--degree=4",
      "--cell-size=4",
      ...flags,
    );
    equal(Si.entry ?? Si.file, source);
    match(notes.join("\n"), warning);
    for (const note of notes) match(note, /result stands/);
  }
});

Deno.test("dft: without convergence it prints the last step as such, writes no cube, and exits with 1", async () => {
  using folder = dftFolder();
  const args = ["dft", "si2.xyz", ...QUICK, "--max-iterations", "1", "--density", "a.cube", "--report", "a.html"];
  const text = await folder.pafnuty(...args), json = await folder.pafnuty(...args, "--json", "--quiet");
  deepEqual([text.code, json.code, JSON.parse(json.stdout).converged], [1, 1, false]);
  match(text.stdout, /^NOT CONVERGED.*\nFree energy F +-\d/);
  match(json.stderr, /did not converge.*does not stand.*--max-iterations/);
  ok(!/result stands|^step/m.test(json.stderr), json.stderr);
  match(folder.read("a.html"), /did not converge/);
  ok(!folder.list().includes("a.cube"));
});

Deno.test("dft: bad input gets its cause before any step, and leaves no file", async () => {
  using folder = dftFolder();
  const upf = PSEUDO_FILES["Si.upf"], pseudo = (name, text) => ["si2.xyz", "--pseudo", folder.write(name, text)];
  const cases = [
    [[folder.write("a.xyz", H2.replace("0.74", "0.01"))], /a.xyz:4: atom 2 \(H\) overlaps atom 1/],
    [[folder.write("b.xyz", H2.replace("H", "Qq"))], /b.xyz:3: .*"Qq"/],
    [[folder.write("c.xyz", SI2.replace('2.715 2.715 0"', '2.715 2.715 5.43"'))], /c.xyz:2: the cell is singular/],
    [["si2.xyz", "--pseudo", "none.upf"], /none.upf: the file cannot be read/],
    [["h2.xyz", "--pseudo", folder.write("Si.upf", upf)], /no pseudopotential for H in Si.upf/],
    [pseudo("us.upf", upf.replace('"NC" is_ultrasoft="F"', '"US" is_ultrasoft="T"')), /us.upf:\d+: .*ultrasoft/],
    [pseudo("short.upf", upf.slice(0, upf.length / 2)), /short.upf:\d+: .*(ends|cut short)/],
    [pseudo("nan.upf", upf.replace(/(<PP_LOCAL>\n)\S+/, "$1NaN")), /nan.upf:\d+: .*NaN/],
    [["h2.xyz", "--kpoints", "1,1,2"], /h2.xyz: there are 2 k-points along axis 3, which is not periodic/],
    [["h2.xyz", "--memory", "0.01"], /need .* GiB of memory.*0.01 GiB are free/],
    [["h2.xyz", "--all-electron", "--pseudo", "Si.upf"], /only one/],
    [["h2.xyz", "--xc", "b3lyp"], /no functional b3lyp/],
    [["h2.xyz", "--method", "waves"], /Choose one of: fe, green, orbital-free\./],
    [["si2.xyz", "--kshift", "0.5"], /Give 3 numbers/],
    [["h2.xyz", "--report", "no/a.html"], /cannot be written/],
    [["h2.xyz", "--checkpoint", "h2.xyz"], /would replace an input/],
    [["h2.xyz", "--density", "a.cube", "--orbital", "1=./a.cube"], /two outputs/],
    [["h2.xyz", "--magnetisation", "a.cube"], /--spin collinear/],
    [["h2.xyz", "--orbital", "0=a.cube"], /homo=homo.cube/],
    [["h2.xyz", "--orbital", "1,k2=a.cube"], /not among the 1/],
    [["h2.xyz", "--density", "a.cube", "--cube-spacing", "0.005"], /too large.*wider spacing/],
  ];
  const before = folder.list();
  for (const [args, message] of cases) {
    const { code, stdout, stderr } = await folder.pafnuty("dft", ...args, "--threads", "1");
    deepEqual([code, stdout, /^(scf|step)/m.test(stderr)], [2, "", false], stderr);
    match(stderr, message);
  }
  deepEqual(folder.list(), before);
});

Deno.test("dft: the library wants a choice of ions, and a table wants its element", async () => {
  const hydrogen = parsePseudopotential(TABLE, { element: "H", family: "GTH-BLYP" });
  for (
    const [options, message] of [
      [{}, /there are no pseudopotentials.*allElectron/],
      [{ allElectron: true, pseudopotentials: [hydrogen] }, /takes no pseudopotentials/],
      [{ pseudopotentials: [{ atomicNumber: 1, valence: 1 }] }, /malformed.*parsePseudopotential/],
    ]
  ) {
    await rejects(
      groundState(parseStructure(H2), options),
      (error) => error instanceof InputError && message.test(error.message),
    );
  }
  throws(() => parsePseudopotential(TABLE, { file: "t" }), /t: the table has \d+ elements/);
  throws(() => parsePseudopotential(TABLE, { element: "Qq" }), /no element "Qq"/);
  equal(parsePseudopotential(PSEUDO_FILES["Si.psp8"]).valence, 4);
});

Deno.test("dft: a gap needs whole bands, in each spin", () => {
  const gap = (...spins) =>
    gapOf({
      eigenvalues: spins,
      occupations: spins.map((sets) => sets.map((set) => set.map((e) => (1 - Math.sign(e)) / 2))),
    });
  deepEqual(gap([[-3, 2], [-1, 4]]), { width: 3, homo: -1, lumo: 2 });
  deepEqual(gap([[-3, 2]], [[1, 4]]), { width: 4, homo: -3, lumo: 1 });
  deepEqual([gap([[-3, 2], [-2, -1]]), gap([[-3, 0, 0, 1]])], [undefined, undefined]);
});

Deno.test("dft: the launcher asks for libxc only where it is missing and needed", async () => {
  using folder = dftFolder();
  const wanted = async (libraries, ...args) => {
    const script =
      `root=$PWD; source "$0"; ldconfig() { echo ${libraries}; }; apt-get() { :; }; missing_dft_packages "$@"`;
    return (await run("bash", ["-c", script, `${ROOT}scripts/setup.sh`, "dft", ...args], { cwd: folder.path })).stdout;
  };
  equal((await wanted("libxcb.so.1", "a.xyz", "--all-electron")).trim(), "libxc-dev");
  equal((await wanted("libxc.so.15", "a.xyz", "--pseudo=b")).trim(), "");
  equal(await wanted("libxcb.so.1", "--help"), "");
});
