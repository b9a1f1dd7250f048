import { InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { checkInteger, checkRange } from "../core/validate.ts";
import { Calculator } from "../dft/calculator.ts";
import { ipiClient } from "../dft/workflows/mod.ts";
import { isFirstRank } from "../native/launch.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { readStructure } from "./dft.ts";
import { frameWriter, TRAJECTORY_FLAG, trajectoryOf } from "./workflow_frames.ts";
import { adviceOnStep, withDftFlags, WorkflowCall } from "./workflow_command.ts";

const RETRY_MS = 100;

export const ipi: Command = {
  operands: ["STRUCTURE"],
  description: "Serve energies, forces and stress to i-PI or to ASE's SocketIOCalculator.\n" +
    "The file gives the elements, in the server's order, and the periodicity. Give --unix or --port.",
  flags: withDftFlags({
    "unix": { value: "NAME", help: "the socket /tmp/ipi_NAME, or a path with a slash in it" },
    "port": { value: "N", help: "the server's TCP port" },
    "host": { value: "NAME", help: "the server's host, with --port (127.0.0.1)" },
    "wait": { value: "SECONDS", help: "for the server to start (30)" },
    "trajectory": TRAJECTORY_FLAG,
  }),

  async run(args: Arguments, job: JobOptions, say: (line: string) => void): Promise<Outcome> {
    const address = addressOf(args), wait = checkRange("the wait in seconds", args.number("wait") ?? 30, 0, 1e6);
    const structure = readStructure(args), call = new WorkflowCall(args, structure, job, trajectoryOf(args));
    using calculator = new Calculator(call.options);
    using connection = isFirstRank() ? await connect(address, wait, say) : undefined;
    const onFrame = frameWriter(
      call,
      args,
      say,
      ({ index, step }) => `geometry ${String(index).padStart(4)}  F ${step.freeEnergy.toFixed(8)} Ha`,
    );
    const result = await call.attempt(
      ipiClient(structure, calculator, connection, { onFrame, signal: job.signal }),
      (message) =>
        `The server got no answer. ${adviceOnStep(args, message).replace(" and --checkpoint keep", " keeps")}`,
    );
    return await call.finish(result, {
      subtitle: "i-PI client",
      groundHeading: "At the last geometry",
      facts: [["Geometries", String(result.history.length)]],
      plots: [],
    }, []);
  },
};

type Address = Deno.UnixConnectOptions | (Deno.ConnectOptions & { transport: "tcp" });

function addressOf(args: Arguments): Address {
  const name = args.text("unix"), port = args.number("port");
  if (name !== undefined && port === undefined && !args.has("host")) {
    return { transport: "unix", path: name.includes("/") ? name : `/tmp/ipi_${name}` };
  }
  if (name !== undefined || port === undefined) {
    throw new InputError(
      "the server's address is not clear",
      "Give either --unix NAME, or --port N and perhaps --host",
    );
  }
  return {
    transport: "tcp",
    hostname: args.text("host") ?? "127.0.0.1",
    port: checkInteger("the port", port, 1, 65_535),
  };
}

async function connect(address: Address, seconds: number, say: (line: string) => void): Promise<Deno.Conn> {
  const name = address.transport === "unix" ? address.path : `${address.hostname}:${address.port}`;
  for (let tries = 0, end = performance.now() + 1000 * seconds;; tries++) {
    try {
      return await (address.transport === "unix" ? Deno.connect(address) : Deno.connect(address));
    } catch (error) {
      const isEarly = error instanceof Deno.errors.NotFound || error instanceof Deno.errors.ConnectionRefused;
      if (!isEarly || performance.now() >= end) {
        const reason = (error as Error).message.replace(/ \(os error.*/s, "").toLowerCase();
        throw new InputError(`no server answers at ${name}: ${reason}`, "Start it, and check the address");
      }
      if (tries === 0) say(`Waiting for a server at ${name}.`);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
