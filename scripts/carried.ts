// The libraries that an executable or a package carries, so that it needs only the C library of the machine it is on.

import { basename, dirname } from "node:path";
import { Job } from "../src/core/job.ts";
import { linesOf } from "../src/native/libc.ts";
import { CARRIED, CARRIED_LIST, libraryPath, loadLibrary } from "../src/native/library.ts";
import { licenceText } from "./licences.ts";
import { copy, output, ToolError } from "./tools.ts";

export const LICENCES = "LICENSES.txt";

/** What the library opens by name when it first needs it: the names that it tries, and Debian's package. */
const OPENED_LATER: [names: string[], debian: string][] = [
  [["libopenblas.so.0"], "libopenblas0"],
  [["libxc.so.9", "libxc.so.12", "libxc.so.15"], "libxc-dev"],
];
/** Deno itself cannot start without these. */
const OF_THE_SYSTEM = /^(lib(c|m|dl|rt|pthread|gcc_s)\.so|ld-linux)/;

/** Fills `folder` with the libraries, their list and their licences. Returns their names, in the order of loading. */
export async function gatherLibraries(folder: string): Promise<string[]> {
  await loadLibrary(new Job());
  // In an unpacked archive this has been done, and the machine need not have the originals.
  const origin = dirname(libraryPath()), carried = linesOf(`${origin}/${CARRIED_LIST}`);
  if (carried) {
    for (const name of [...carried, CARRIED_LIST, LICENCES]) copy(`${origin}/${name}`, `${folder}/${name}`);
    return carried;
  }

  const libraries = new Map<string, string>();
  const add = (name: string, path: string): void => {
    for (const [, needed, where] of output("ldd", [path]).matchAll(/^\s*(\S+) => (.+) \(0x/gm)) {
      if (!OF_THE_SYSTEM.test(basename(needed)) && !libraries.has(needed)) add(needed, where);
    }
    libraries.set(name, path);
  };
  for (const [names, debian] of OPENED_LATER) add(...firstInstalled(names, debian));
  add("libpafnuty.so", libraryPath());
  for (const [name, path] of libraries) copy(path, `${folder}/${name}`);
  const names = [...libraries.keys()];
  Deno.writeTextFileSync(`${folder}/${CARRIED_LIST}`, `${names.join("\n")}\n`);
  Deno.writeTextFileSync(`${folder}/${LICENCES}`, licenceText(libraries));
  return names;
}

/** The module that an executable imports before anything else. It lies beside the libraries. */
export function preamble(names: string[]): string {
  return `globalThis[Symbol.for("${CARRIED}")] = ${JSON.stringify(names)}
  .map((name) => new URL(name, import.meta.url).href);
if (Deno.args.length === 1 && Deno.args[0] === "--licenses") {
  const rank = Deno.permissions.querySync({ name: "env" }).state === "granted" && Deno.env.get("PMIX_RANK");
  if (!Number(rank)) console.log("%s", (await import("./${LICENCES}", { with: { type: "text" } })).default);
  Deno.exit();
}
`;
}

function firstInstalled(names: string[], debian: string): [name: string, path: string] {
  const cache = output("/sbin/ldconfig", ["-p"]).split("\n");
  for (const name of names) {
    const path = cache.find((line) => line.trim().startsWith(`${name} `))?.split(" => ")[1];
    if (path !== undefined) return [name, path];
  }
  throw new ToolError(`${names.join(" or ")} is not installed. Install it (Debian: ${debian}).`);
}
