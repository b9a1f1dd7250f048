// The solvers of Motamarri et al. and of Das. Each takes Newton's steps by GMRES, with differences for the Jacobian.

import { addTo } from "../../core/arrays.ts";
import { AndersonMixer } from "../../linalg/anderson.ts";
import { gmres } from "../../linalg/gmres.ts";
import type { Block } from "../../native/block.ts";
import type { Alteration } from "./kernel.ts";
import type { Search } from "./search.ts";

/** The share of u by which a difference changes it. */
const PROBE = 1e-7;
const GMRES = { tolerance: 1e-2, maxIterations: 60, restart: 60 }, HALVINGS = 3;
/** In hartree for each electron: the error at which conjugate gradients hand over to Newton's method. */
const NEAR = 1e-6;
/** The fixed point's inner problem is solved to this share of its first error, in at most so many steps. */
const INNER_SHARE = 1e-4, INNER_STEPS = 20;
const HISTORY = 30, DAMPING = 0.7;

/** The potentials are exact for every u. Polak and Ribière's conjugate gradients come near, and Newton's method ends. */
export async function* staggered(search: Search): AsyncGenerator<void> {
  const { gradient, ascent, before } = search, direction = search.block(), newton = new Newton(search);
  for (let last = Infinity; search.error > NEAR * search.energy.system.electrons;) {
    const [own, overlap] = ascent.dots([gradient, before.gradient]);
    direction.mix([ascent, direction], [-1, Math.max(0, (own - overlap) / last)]);
    if (await search.descend(direction, 0.2)) last = own, yield;
    else if (last === Infinity) return;
    else last = Infinity;
  }
  while (await newton.step()) yield;
}

/**
 * Newton's method on u and the potentials together. Their equations are linear and solved directly, so the Jacobian's
 * rows for them are eliminated. What is left of them is how far each potential is from that of u.
 */
export async function* simultaneous(search: Search): AsyncGenerator<void> {
  const newton = new Newton(search), offsets: Block[] = [], solved: Block[] = [];
  const keep: Alteration = (potential, k) => (solved[k] ??= search.block(potential)).mix([potential], [1]);
  await search.evaluate(keep);
  for (;;) {
    const step = await newton.direction((potential, k) => offsets[k] && potential.mix([potential, offsets[k]], [1, 1]));
    // The potentials' own step, to first order.
    const probe = await newton.probe(step, (potential, k) => {
      (offsets[k] ??= search.block(potential)).mix([potential, solved[k]], [1, -1]);
    });
    const length = await newton.advance(step);
    if (!length) return;
    await search.evaluate((potential, k) => {
      offsets[k].mix([solved[k], offsets[k], potential], [1, length / probe, -1]);
      keep(potential, k);
    });
    yield;
  }
}

/** Anderson's mixing of the kernel's potentials. While they are held, Newton's method finds u and its electrostatics. */
export async function* fixedPoint(search: Search): AsyncGenerator<void> {
  const newton = new Newton(search),
    { size, grid } = search.energy.modes,
    mixer = new AndersonMixer(HISTORY, DAMPING, grid.ranks);
  const solve = async (): Promise<Float64Array> => {
    const parts: Float64Array[] = [];
    await search.evaluate((potential, k) => k > 0 && parts.push(potential.read()));
    const all = new Float64Array(parts.length * size);
    parts.forEach((part, k) => all.set(part, k * size));
    return all;
  };
  let held = await solve();
  const weights = held.map(() => 1);
  const hold: Alteration = (potential, k) => k > 0 && potential.write(held.subarray((k - 1) * size, k * size));
  for (;;) {
    await search.evaluate(hold);
    const wanted = INNER_SHARE * search.error;
    let steps = 0;
    while (steps < INNER_STEPS && search.error > wanted && await newton.step(hold)) steps++;
    const residual = addTo(await solve(), held, -1);
    if (steps === 0) return;
    yield;
    held = mixer.next(held, residual, weights);
  }
}

class Newton {
  readonly #search: Search;
  readonly #blocks: Record<"step" | "root" | "gradient" | "base", Block>;

  constructor(search: Search) {
    this.#search = search;
    this.#blocks = { step: search.block(), root: search.block(), gradient: search.block(), base: search.block() };
  }

  /** The search's point must have been evaluated with the same alteration. */
  async step(alter?: Alteration): Promise<boolean> {
    return await this.advance(await this.direction(alter), alter) > 0;
  }

  /** It cancels the search's gradient, by the Jacobian of the altered one. */
  async direction(alter?: Alteration): Promise<Block> {
    const search = this.#search, { step, gradient, base } = this.#blocks;
    await search.energy.evaluate(search.root, base, alter);
    const jacobian = {
      apply: async (x: Block, y: Block): Promise<void> => {
        const length = await this.probe(x, alter);
        y.mix([base, gradient], [1 / length, -1 / length]);
        const [along, unit] = search.root.dots([y, search.root]);
        y.mix([y, search.root], [1, -along / unit]);
      },
    };
    const preconditioner = { apply: (x: Block, y: Block): void => search.precondition(x, y) };
    await gmres(jacobian, search.gradient, step, { ...GMRES, preconditioner });
    return step;
  }

  /** Evaluates the energy a little way along x, and returns that multiple of x. */
  async probe(x: Block, alter?: Alteration): Promise<number> {
    const { energy, root: centre } = this.#search, { root, gradient } = this.#blocks;
    const length = PROBE * Math.sqrt(centre.realDots()[0] / (x.realDots()[0] || 1));
    root.mix([centre, x], [1, length]);
    await energy.evaluate(energy.normalise(root), gradient, alter);
    return length;
  }

  /** Returns the share of the step that lowers the error. If there is none, that is 0, and the point stays. */
  async advance(step: Block, alter?: Alteration): Promise<number> {
    const search = this.#search, { error } = search;
    for (let halvings = 0, length = search.leave(step); halvings <= HALVINGS; halvings++, length /= 2) {
      await search.goTo(step, length, alter);
      if (search.error < (1 - length / 2) * error) return length;
    }
    await search.goTo(step, 0, alter);
    return 0;
  }
}
