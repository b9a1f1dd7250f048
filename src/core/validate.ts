import { InputError } from "./errors.ts";

/** Returns `value` if it is a number from `min` to `max`. `name` is how the message refers to it. */
export function checkRange(name: string, value: number, min: number, max: number): number {
  if (typeof value !== "number" || !(value >= min && value <= max)) {
    throw new InputError(`${name} is ${String(value)}`, `Give a number from ${min} to ${max}`);
  }
  return value;
}

/** Returns `value` if it is a whole number from `min` to `max`. */
export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new InputError(`${name} is ${String(value)}`, `Give a whole number from ${min} to ${max}`);
  }
  return value;
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<Choice extends string>(name: string, value: string, choices: readonly Choice[]): Choice {
  if (!choices.includes(value as Choice)) {
    throw new InputError(`${name} is ${JSON.stringify(value)}`, `Choose one of: ${choices.join(", ")}`);
  }
  return value as Choice;
}

/** Refuses options that nothing reads: a misspelt one would otherwise leave its default in force. */
export function checkKeys(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new InputError(`there is no option ${JSON.stringify(unknown)}`, `The options are: ${known.join(", ")}`);
  }
}
