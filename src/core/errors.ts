/** Where in the user's input a fault lies. */
export interface InputLocation {
  file?: string;
  /** Counted from 1. */
  line?: number;
}

/** The input or a setting is wrong. The message reads "file:line: cause. Remedy." */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly file?: string;
  readonly line?: number;
  /** What the user can do about it. */
  readonly remedy: string;

  constructor(cause: string, remedy: string, { file, line }: InputLocation = {}) {
    const place = line === undefined ? file : file === undefined ? `line ${line}` : `${file}:${line}`;
    super(`${place === undefined ? "" : `${place}: `}${cause}. ${remedy}.`);
    this.file = file;
    this.line = line;
    this.remedy = remedy;
  }
}

/** An iteration stopped short of the accuracy asked for. */
export class ConvergenceError<Result = unknown> extends Error {
  override readonly name = "ConvergenceError";
  /** The best result so far. It is not accurate to the tolerance. */
  readonly best: Result;

  constructor(message: string, best: Result) {
    super(message);
    this.best = best;
  }
}

/** The native library could not be loaded, or a call into it failed. */
export class NativeError extends Error {
  override readonly name = "NativeError";
}
