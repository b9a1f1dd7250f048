// The words of an APBS input file, in which a statement may span lines.

import { InputError, type InputLocation } from "../core/errors.ts";
import { decodeText, forEachLine, parseDecimal, quote } from "./text.ts";

/** A quoted name, a comment, a number with a decimal comma (kept whole, to be refused), or a word. */
const TOKEN = /"([^"]*)"|([#%].*)|(?<!,)[+-]?\d+,\d+(?=\s|$)|[^\s=,;#%]+/g;

export class Tokens {
  readonly #tokens: { text: string; line: number }[] = [];
  readonly #file?: string;
  #next = 0;

  constructor(content: string | Uint8Array, file?: string) {
    this.#file = file;
    forEachLine(decodeText(content, file), (text, line) => {
      for (const [whole, quoted, comment] of text.matchAll(TOKEN)) {
        if (comment === undefined) this.#tokens.push({ text: quoted ?? whole, line });
      }
    });
  }

  /** Of the token that was taken last. */
  get location(): InputLocation {
    return { file: this.#file, line: this.#tokens[this.#next - 1]?.line };
  }

  /** The next token in lower case, without taking it. */
  peek(): string | undefined {
    return this.#tokens[this.#next]?.text.toLowerCase();
  }

  /** Takes the next token if it is `word`. */
  accept(word: string): boolean {
    return this.peek() === word && ++this.#next > 0;
  }

  /** As it is written. `what` names it in a message. */
  text(what: string): string {
    if (this.peek() === undefined) throw this.fault(`the file ends before ${what}`, "Complete the section");
    return this.#tokens[this.#next++].text;
  }

  word(what: string): string {
    return this.text(what).toLowerCase();
  }

  choice<Choice extends string>(keyword: string, choices: readonly Choice[]): Choice {
    const word = this.word(`the value of ${keyword}`) as Choice;
    if (choices.includes(word)) return word;
    throw this.fault(`${keyword} is ${quote(word)}`, `Choose one of: ${choices.join(", ")}`);
  }

  number(keyword: string): number {
    return parseDecimal(this.text(`the value of ${keyword}`), `value of ${keyword}`, this.location);
  }

  integer(keyword: string, min: number): number {
    const value = this.number(keyword);
    if (Number.isInteger(value) && value >= min) return value;
    throw this.fault(`${keyword} is ${value}`, `Give a whole number of at least ${min}`);
  }

  fault(cause: string, remedy: string): InputError {
    return new InputError(cause, remedy, this.location);
  }

  /** For a keyword that asks for another model than ours. */
  lacking(keyword: string, physics: string, remedy = "Use APBS for this file"): InputError {
    return this.fault(`${keyword} asks for ${physics}, which Pafnuty does not have`, remedy);
  }
}
