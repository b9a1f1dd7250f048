import { equal, match } from "./assert.ts";
import { ROOT } from "./data.ts";

export async function run(command, args, options = {}) {
  const { code, stdout, stderr } = await new Deno.Command(command, { args, ...options }).output();
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

/** An empty folder in which to run the launcher. It is removed on disposal. */
export class Workspace {
  path = Deno.makeTempDirSync({ prefix: "pafnuty test " });

  write(name, content) {
    Deno.writeFileSync(
      `${this.path}/${name}`,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
    return name;
  }

  read(name) {
    return Deno.readTextFileSync(`${this.path}/${name}`);
  }

  list() {
    return [...Deno.readDirSync(this.path)].map(({ name }) => name).sort();
  }

  pafnuty(...args) {
    return run(`${ROOT}pafnuty`, args, { cwd: this.path });
  }

  async json(...args) {
    const { code, stdout, stderr } = await this.pafnuty(...args, "--json");
    equal(code, 0, stderr);
    return JSON.parse(stdout);
  }

  /** Asserts exit status 2, nothing on stdout, and a message. */
  async refuses(args, message) {
    const { code, stdout, stderr } = await this.pafnuty(...args);
    equal(code, 2, `${args.join(" ")}: ${stderr}`);
    equal(stdout, "");
    match(stderr, message);
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.path, { recursive: true });
  }
}
