// The linear examples of Debian's apbs-data, through `pafnuty apbs` and through APBS.

import { printHeader, printRow, ROOT } from "./timing.ts";

const FOLDER = "/usr/share/apbs/examples";
const EXAMPLES = [
  "born/apbs-mol-auto.in",
  "solv/apbs-mol.in",
  "ionize/apbs-mol.in",
  "FKBP/1d7h-dmso-mol.in",
  "hca-bind/apbs-mol.in",
  "pka-lig/apbs-mol-vdw.in",
  "pka-lig/apbs-mol-surf.in",
];

interface Entry {
  kJPerMol: number;
  errorEstimate: number;
}

/** Passes if every print has a converged energy from both. APBS states no error, so the numbers are only shown. */
export async function validateApbsExamples(): Promise<boolean> {
  let passed = true;
  printHeader("Example", "Print", "Pafnuty, kJ/mol", "APBS, srfm mol", "APBS, srfm smol", "Our seconds");
  for (const example of EXAMPLES) {
    const { results, seconds }: { results: Entry[]; seconds: { total: number } } = JSON.parse(
      await runInCopy(example, `${ROOT}pafnuty`, "apbs", "--json"),
    );
    const sharp = await energiesOfApbs(example), smoothed = await energiesOfApbs(example.replace("-mol", "-smol"));
    if (results.length !== sharp.length || !results.every(({ errorEstimate }) => errorEstimate > 0)) passed = false;
    results.forEach(({ kJPerMol, errorEstimate }, k) => {
      const ours = `${kJPerMol.toFixed(2)} ± ${errorEstimate.toFixed(2)}`;
      const [name, time] = k === 0 ? [example, seconds.total.toFixed(1)] : ["", ""];
      printRow(name, k + 1, ours, sharp[k]?.toFixed(2), smoothed[k]?.toFixed(2), time);
    });
  }
  return passed;
}

async function energiesOfApbs(example: string): Promise<number[]> {
  const output = await runInCopy(example, "apbs");
  return [...output.matchAll(/Global net ELEC energy = (\S+)/g)].map(([, value]) => Number(value));
}

/** Both programs write into the working directory. Returns the standard output, and throws if the command fails. */
async function runInCopy(example: string, command: string, ...args: string[]): Promise<string> {
  const [folder, file] = example.split("/"), cwd = Deno.makeTempDirSync();
  try {
    for (const { name } of Deno.readDirSync(`${FOLDER}/${folder}`)) {
      if (name === file || name.endsWith(".pqr")) Deno.copyFileSync(`${FOLDER}/${folder}/${name}`, `${cwd}/${name}`);
    }
    const { success, stdout, stderr } = await new Deno.Command(command, { args: [...args, file], cwd }).output();
    if (!success) throw new Error(`${command} failed on ${example}:\n${new TextDecoder().decode(stderr).slice(-1000)}`);
    return new TextDecoder().decode(stdout);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}
