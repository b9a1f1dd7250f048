// Computations that a script starts together would interleave by the clock, and so differently on each rank. Under a
// launcher they therefore take turns, in the order of their calls. One that is called within another's turn is part of it.
// Within a turn, an abort on any rank waits until all can throw it.

import { AsyncLocalStorage } from "node:async_hooks";
import { Job } from "../core/job.ts";
import { knownLaunch } from "./launch.ts";
import { Ranks } from "./ranks.ts";

interface Turn {
  /** The end of the last turn within this one. */
  last: Promise<void>;
  outer?: Turn;
  hasEnded?: true;
}

const OUTERMOST: Turn = { last: Promise.resolve() };

const context = new AsyncLocalStorage<Turn>();

Job.defersAbort = (signal): boolean => currentTurn() !== OUTERMOST && Ranks.deferAbort(signal);

/** A computation begins with `using _turn = (await nextTurn()).take()`, before its first collective call. */
export async function nextTurn(): Promise<{ take(): Disposable | undefined }> {
  if (!knownLaunch()) return { take: () => undefined };
  const outer = currentTurn(), { promise, resolve } = Promise.withResolvers<void>();
  const before = outer.last, turn: Turn = { last: Promise.resolve(), outer };
  outer.last = promise;
  await before;
  return {
    take(): Disposable {
      context.enterWith(turn);
      return { [Symbol.dispose]: (): void => (turn.hasEnded = true, Ranks.deferAbort(undefined), resolve()) };
    },
  };
}

function currentTurn(): Turn {
  let turn = context.getStore() ?? OUTERMOST;
  // A timer keeps the context of the callback that has set it.
  while (turn.hasEnded) turn = turn.outer!;
  return turn;
}
