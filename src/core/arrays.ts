type Growable = Float64Array<ArrayBuffer> | Int32Array<ArrayBuffer> | Uint8Array<ArrayBuffer>;

/** `array` itself if it has room for `length` elements, or else a longer copy of it. */
export function withRoom<Array extends Growable>(array: Array, length: number): Array {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => Array)(Math.ceil(1.5 * length));
  longer.set(array);
  return longer;
}

/** The largest absolute value, or 0 if there is none. It is NaN if any is. */
export function largestSize(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** Items listed by group: those of group g are `items[starts[g]]` up to `items[starts[g + 1]]`. */
export interface Groups {
  starts: Int32Array;
  items: Int32Array;
}

/** Lists the indices of `keys` by their key, in rising order. Keys lie in [0, groupCount). */
export function groupByKey(keys: Int32Array | Uint32Array, groupCount: number): Groups {
  const starts = new Int32Array(groupCount + 1);
  for (let i = 0; i < keys.length; i++) starts[keys[i] + 1]++;
  for (let g = 0; g < groupCount; g++) starts[g + 1] += starts[g];
  const next = starts.slice(0, groupCount);
  const items = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) items[next[keys[i]]++] = i;
  return { starts, items };
}

export function addTo(sum: Float64Array, term: Float64Array, factor = 1): Float64Array {
  for (let at = 0; at < term.length; at++) sum[at] += factor * term[at];
  return sum;
}

export function scale(field: Float64Array, factor: number): Float64Array {
  for (let at = 0; at < field.length; at++) field[at] *= factor;
  return field;
}
