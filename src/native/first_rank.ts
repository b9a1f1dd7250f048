// Work that only the first rank does, such as reading and writing files. All ranks get its result, or its error.

import { InputError } from "../core/errors.ts";
import { Ranks } from "./ranks.ts";

/** What the first rank's message holds. */
const JSON_TEXT = 0, BYTES = 1, INPUT_ERROR = 2, OTHER_ERROR = 3;

/** The result is a Uint8Array, nothing, or what JSON can hold. */
export function fromFirst<Result>(ranks: Ranks, work: () => Result): Result {
  if (ranks.count === 1) return work();
  if (ranks.index > 0) return receive(ranks) as Result;
  let result: Result;
  try {
    result = work();
  } catch (error) {
    sendError(ranks, error);
    throw error;
  }
  return result instanceof Uint8Array ? send(ranks, BYTES, result) : sendJson(ranks, JSON_TEXT, { result }), result;
}

/** The same for work that is awaited. If `signal` has been aborted on any rank by its end, all reject. */
export async function onFirst<Result>(
  ranks: Ranks,
  work: () => Result | Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  if (ranks.count === 1) return await work();
  const [done] = ranks.index === 0 ? await Promise.allSettled([Ranks.alone(work)]) : [];
  const result = fromFirst(ranks, () => {
    if (done?.status === "rejected") throw done.reason;
    return done?.value as Result;
  });
  if (ranks.max(Number(signal?.aborted ?? false)) === 0) return result;
  throw signal?.reason ?? new DOMException("another rank has aborted the computation", "AbortError");
}

/** The checkpoint that the first rank was given, which may be the only one to have it. */
export function firstResume(
  ranks: Ranks,
  resume?: { content: Uint8Array; file?: string },
): { content: Uint8Array; file?: string } | undefined {
  const named = fromFirst(ranks, () => resume && { file: resume.file });
  return named && { ...named, content: fromFirst(ranks, () => resume!.content) };
}

function send(ranks: Ranks, kind: number, bytes: Uint8Array): void {
  ranks.broadcast(Float64Array.of(kind, bytes.length));
  ranks.broadcast(bytes);
}

function sendJson(ranks: Ranks, kind: number, data: object): void {
  send(ranks, kind, new TextEncoder().encode(JSON.stringify(data)));
}

function sendError(ranks: Ranks, error: unknown): void {
  if (error instanceof InputError) sendJson(ranks, INPUT_ERROR, { message: error.message, remedy: error.remedy });
  else sendJson(ranks, OTHER_ERROR, { message: error instanceof Error ? error.message : String(error) });
}

function receive(ranks: Ranks): unknown {
  const [kind, length] = ranks.broadcast(new Float64Array(2)), bytes = ranks.broadcast(new Uint8Array(length));
  if (kind === BYTES) return bytes;
  const { result, message, remedy } = JSON.parse(new TextDecoder().decode(bytes));
  if (kind === JSON_TEXT) return result;
  throw kind === INPUT_ERROR ? new InputError(message.slice(0, -remedy.length - 3), remedy) : new Error(message);
}
