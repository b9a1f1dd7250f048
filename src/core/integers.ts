/** From `first` up to, but without, `end`. */
export function range(first: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, k) => first + k);
}

/** Rising. */
export function divisorsOf(count: number): number[] {
  return range(1, count + 1).filter((divisor) => count % divisor === 0);
}

/** Where each of so many nearly equal parts of `size` items begins, and the end. */
export function evenCuts(size: number, parts: number): number[] {
  return range(0, parts + 1).map((part) => Math.floor(size * part / parts));
}
