import { equal, match, ok } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { run } from "./support/run.ts";

const example = (name) => run("./dev", ["run", `examples/${name}`], { cwd: ROOT });

for (const { name } of Deno.readDirSync(`${ROOT}examples`)) {
  if (!name.endsWith(".ts")) continue;
  Deno.test(`example ${name} runs`, async () => {
    const { code, stdout, stderr } = await example(name);
    equal(code, 0, stderr);
    match(stdout, /\d/);
    ok(!stdout.includes("NaN"));
  });
}

Deno.test("the README's first command and the five-line script give the same energy", async () => {
  const [command] = Deno.readTextFileSync(`${ROOT}README.md`).match(/^\.\/pafnuty .*/m);
  const { stdout } = await run("sh", ["-c", command], { cwd: ROOT });
  equal(stdout.match(/Solvation energy +(\S+)/)[1], (await example("solvation_energy.ts")).stdout.split(" ")[0]);
});
