// Between the two ways to write a relativistic potential: as V_scalar + V_so L·S, and as one operator for each j.

import type { Channel, Orbital, Pseudopotential } from "./pseudopotential.ts";
import { weightedSum } from "./radial_function.ts";

/** The channels of each j. L·S is l/2 for j = l + ½, and -(l + 1)/2 for j = l - ½. */
export function channelsByJ(scalar: Channel[], spinOrbit: Channel[]): Channel[] {
  return momentaOf([...scalar, ...spinOrbit]).flatMap((l) =>
    (l === 0 ? [0.5] : [l - 0.5, l + 0.5]).map((j) => {
      const weightOf = (channel: Channel): number => scalar.includes(channel) ? 1 : j > l ? l / 2 : -(l + 1) / 2;
      return { ...sumOfChannels([...scalar, ...spinOrbit], l, weightOf), j };
    })
  );
}

/**
 * The potential without spin-orbit coupling: the mean of the operators of both j, each weighted by its 2j + 1 states.
 * This is exact, and keeps the projectors of both. Quantum ESPRESSO averages the projectors themselves, which is not.
 */
export function averageSpinOrbit(potential: Pseudopotential): Pseudopotential {
  const { channels, orbitals } = potential;
  return {
    ...potential,
    channels: momentaOf(channels).map((l) => sumOfChannels(channels, l, shareOf)),
    orbitals: averageOrbitals(orbitals),
  };
}

/** With the factor of 1 and that of L·σ, for each operator. Their sum is the potential. */
export interface SpinChannel extends Channel {
  scalar: number;
  spinOrbit: number;
}

/**
 * The states of j = l + ½ are the range of (l + 1 + L·σ)/(2l + 1), and those of l - ½ of (l - L·σ)/(2l + 1). Where both
 * j share their projectors, the sum is written as a scalar operator and a spin-orbit one, which have fewer.
 */
export function spinChannelsOf({ channels }: Pseudopotential): SpinChannel[] {
  const turnOf = ({ l, j }: Channel): number => j === undefined || l === 0 ? 0 : Math.sign(j - l) / (2 * l + 1);
  const countOf = (all: Channel[]): number => all.reduce((sum, { projectors }) => sum + projectors.length, 0);
  return momentaOf(channels).flatMap((l) => {
    const byJ = channels.filter((channel) => channel.l === l)
      .map((channel) => ({ ...channel, scalar: shareOf(channel), spinOrbit: turnOf(channel) }));
    const apart = [
      { ...sumOfChannels(channels, l, shareOf), scalar: 1, spinOrbit: 0 },
      { ...sumOfChannels(channels, l, turnOf), scalar: 0, spinOrbit: 1 },
    ].filter(({ projectors }) => projectors.length > 0);
    return countOf(apart) < countOf(byJ) ? apart : byJ;
  });
}

/** One orbital for each pair that differ only in j, in the place of the first. */
export function averageOrbitals(orbitals: Orbital[]): Orbital[] {
  const keyOf = ({ l, j }: Orbital, k: number): string =>
    `${l} ${orbitals.slice(0, k).filter((other) => other.l === l && other.j === j).length}`;
  return [...Map.groupBy(orbitals, keyOf).values()].map((pair) => {
    const weights = pair.length === 1 ? [1] : pair.map(shareOf);
    const energy = pair.reduce((sum, orbital, k) => sum + weights[k] * (orbital.energy ?? NaN), 0);
    return {
      l: pair[0].l,
      occupation: pair.reduce((sum, { occupation }) => sum + occupation, 0),
      energy: Number.isNaN(energy) ? undefined : energy,
      radial: pair.length === 1 ? pair[0].radial : weightedSum(weights, pair.map(({ radial }) => radial)),
    };
  });
}

function shareOf({ l, j }: { l: number; j?: number }): number {
  return j === undefined ? 1 : (2 * j + 1) / (4 * l + 2);
}

function momentaOf(channels: Channel[]): number[] {
  return [...new Set(channels.map(({ l }) => l))].sort((a, b) => a - b);
}

/** The weighted sum of the operators of one l. A shared projector appears once, or not at all if it cancels. */
function sumOfChannels(channels: Channel[], l: number, weightOf: (channel: Channel) => number): Channel {
  const terms = channels.filter((channel) => channel.l === l),
    all = [...new Set(terms.flatMap((term) => term.projectors))];
  const sum = all.map(() => all.map(() => 0)), sizes = all.map(() => 0);
  for (const term of terms) {
    const places = term.projectors.map((projector) => all.indexOf(projector));
    term.coupling.forEach((row, i) =>
      row.forEach((entry, k) => {
        sum[places[i]][places[k]] += weightOf(term) * entry;
        sizes[places[i]] += Math.abs(entry);
      })
    );
  }
  const kept = [...all.keys()].filter((i) => sum[i].some((entry) => Math.abs(entry) > 1e-14 * sizes[i]));
  return { l, projectors: kept.map((i) => all[i]), coupling: kept.map((i) => kept.map((k) => sum[i][k])) };
}
