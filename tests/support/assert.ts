import assert from "node:assert/strict";

export const { deepEqual, equal, match, notEqual, ok, rejects, throws } = assert;

/** |actual - expected| ≤ tolerance·|expected|. */
export function close(actual, expected, tolerance, what = "value") {
  ok(
    Math.abs(actual - expected) <= tolerance * Math.abs(expected),
    `${what} is ${actual}, not ${expected} to ${tolerance}: off by ${(actual / expected - 1).toExponential(2)}`,
  );
}

export function below(actual, limit, what = "value") {
  ok(actual <= limit, `${what} is ${actual}, above ${limit}`);
}

/** The relative l2 distance of two arrays. */
export function relativeError(actual, expected) {
  equal(actual.length, expected.length);
  let error = 0, norm = 0;
  for (let i = 0; i < expected.length; i++) {
    error += (actual[i] - expected[i]) ** 2;
    norm += expected[i] ** 2;
  }
  return error === 0 ? 0 : Math.sqrt(error / norm);
}
