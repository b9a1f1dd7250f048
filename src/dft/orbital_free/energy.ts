// The energy as a function of u = √ρ, which is a sum of the box's modes. All its fields stay on the device.

import { InputError } from "../../core/errors.ts";
import { BoxModes } from "../../fem/box_modes.ts";
import { CoulombSolver } from "../../fem/coulomb_solver.ts";
import { Line } from "../../fem/line.ts";
import { momentsOf, type Motion } from "../../fem/motion.ts";
import { EvenTable, KNOTS } from "../../linalg/even_table.ts";
import { AXES, IDENTITY } from "../../linalg/matrix3.ts";
import { Block } from "../../native/block.ts";
import { AtomMotion } from "../atom_motion.ts";
import { Functional } from "../functional.ts";
import type { System } from "../system.ts";
import { Electrostatics } from "../terms/electrostatics.ts";
import { ExchangeCorrelation } from "../terms/exchange_correlation.ts";
import { FormMotion } from "./form_motion.ts";
import { type Alteration, KernelEnergy, type KernelSettings, type PointBlocks, THOMAS_FERMI } from "./kernel.ts";

export interface EnergySettings {
  degree: number;
  /** The share of von Weizsäcker's energy. */
  lambda: number;
  kernel?: KernelSettings;
  /** Its names in libxc. */
  functional: readonly string[];
}

export interface Evaluation {
  energy: number;
  /** The multiplier of ∫ u² = N. */
  chemicalPotential: number;
}

export class Energy implements Disposable {
  readonly system: System;
  readonly settings: EnergySettings;
  readonly modes: BoxModes;
  readonly #owned = new DisposableStack();
  readonly #coulomb: CoulombSolver;
  readonly #electrostatics: Electrostatics;
  /** Electrostatics is quadratic, and is expanded about one density: its energy, charges and potential. */
  readonly #origin: { energy: number; charges: Block; potential: Block };
  readonly #points: PointBlocks & { slopes: Block };
  readonly #square: EvenTable;
  /** Thomas and Fermi's energy, with exchange and correlation if those depend on the density at the point alone. */
  readonly #local: EvenTable;
  readonly #exchange?: ExchangeCorrelation;
  readonly #kernel?: KernelEnergy;
  readonly #levels: Block;
  readonly #curvature: Block;

  /** `density` is any that holds all the electrons. */
  static async of(system: System, settings: EnergySettings, density: Float64Array): Promise<Energy> {
    using owned = new DisposableStack();
    const energy = owned.use(new Energy(system, settings));
    await energy.expandAbout(density);
    owned.move();
    return energy;
  }

  private constructor(system: System, settings: EnergySettings) {
    const { device, grid, species } = this.system = system, { degree, kernel } = this.settings = settings;
    const { box } = grid, all = [...species.values()], owned = this.#owned;
    const lumped = all.every(({ local }) => local),
      block = (rows = grid.count): Block => owned.use(new Block(device, rows));
    const elements = AXES.map((axis) => ({ line: new Line(box.breaks[axis], degree, box.boundaries[axis]), first: 0 }));
    const modes = this.modes = owned.use(new BoxModes(device, grid, elements, lumped));
    if (kernel && !modes.isDiagonal) {
      owned.dispose();
      throw new InputError(
        `the kernel of ${kernel.kinetic} needs uniform cells in a skewed crystal, and bare nuclei need graded ones`,
        "Choose the kinetic functional tfvw, or a rectangular cell",
      );
    }
    this.#coulomb = owned.use(new CoulombSolver(device, grid, grid.rule.points.length - 1, lumped));
    this.#electrostatics = new Electrostatics(system, this.#coulomb);
    this.#origin = { energy: NaN, charges: block(), potential: block() };
    this.#points = { root: block(), weights: block().write(grid.weights), work: block(), slopes: block() };
    this.#levels = block(modes.size).write(modes.levels());
    this.#curvature = block(modes.size);
    const densities = KNOTS.map((root) => root * root), energies = new Float64Array(KNOTS.length);
    const potentials = energies.slice();
    using functional = new Functional(device, settings.functional, 1);
    if (functional.hasGradient || all.some(({ coreDensity }) => coreDensity)) {
      this.#exchange = owned.use(new ExchangeCorrelation(system, settings.functional));
    } else functional.evaluate(densities, energies, potentials);
    this.#square = owned.use(new EvenTable(device, densities, KNOTS.map((root) => 2 * root)));
    this.#local = owned.use(
      new EvenTable(
        device,
        KNOTS.map((root, k) => THOMAS_FERMI * root ** (10 / 3) + energies[k]),
        KNOTS.map((root, k) => 10 / 3 * THOMAS_FERMI * root ** (7 / 3) + 2 * root * potentials[k]),
      ),
    );
    if (kernel) this.#kernel = owned.use(new KernelEnergy(device, modes, this.#points, kernel));
  }

  /** It changes no energy or gradient. A slab's chemical potential counts from the vacuum levels of this density. */
  async expandAbout(density: Float64Array): Promise<void> {
    const origin = this.#origin, potential = new Float64Array(density.length);
    origin.energy = await this.#electrostatics.add(density, potential);
    origin.potential.write(potential);
    origin.charges.write(density).scaleRows(this.#points.weights);
  }

  /** The sum of modes that is nearest to these values of u, scaled to hold the electrons. */
  project(values: Float64Array, root: Block): Block {
    const { weights, work } = this.#points;
    work.write(values).scaleRows(weights);
    this.modes.fromPoints(work, root);
    return this.normalise(root);
  }

  normalise(root: Block): Block {
    const { electrons, grid } = this.system;
    root.mix([root], [Math.sqrt(electrons / (grid.box.volume * root.realDots()[0]))]);
    return root;
  }

  /** u at the grid's points. */
  valuesOf(root: Block): Float64Array {
    this.modes.toPoints(root, this.#points.work);
    return this.#points.work.read();
  }

  /**
   * For a normalised u. The gradient is that at a fixed number of electrons. `alter` gets the electrostatic potential,
   * as number 0, and then the kernel's. It changes the gradient alone.
   */
  async evaluate(root: Block, gradient: Block, alter?: Alteration): Promise<Evaluation> {
    const { modes, system: { grid, electrons } } = this, { root: u, weights, work, slopes } = this.#points;
    const origin = this.#origin, curvature = this.#curvature, stiffness = this.settings.lambda * grid.box.volume;
    modes.toPoints(root, u);
    this.#square.values(u, work, weights);
    work.mix([work, origin.charges], [1, -1]);
    await this.#coulomb.solve(work, slopes);
    const [linear, quadratic] = work.dots([origin.potential, slopes]);
    let energy = origin.energy + linear + quadratic / 2;
    slopes.mix([slopes, origin.potential], [1, 1]);
    alter?.(slopes, 0);
    if (this.#exchange) {
      const potential = slopes.read();
      energy += this.#exchange.add(this.#density(), potential);
      slopes.write(potential);
    }
    this.#square.slopes(u, slopes, slopes);
    this.#local.values(u, work);
    energy += work.realDots(weights)[0];
    this.#local.slopes(u, slopes, undefined, true);
    energy += this.#kernel?.add(slopes, alter && ((potential, which) => alter(potential, 1 + which))) ?? 0;
    slopes.scaleRows(weights);
    modes.fromPoints(slopes, gradient);
    curvature.scaleRows(this.#levels, root);
    modes.addMixed(root, curvature);
    const [ofPoints, ofCurvature] = root.dots([gradient, curvature]);
    const chemicalPotential = (ofPoints + stiffness * ofCurvature) / (2 * electrons);
    gradient.mix([gradient, curvature, root], [1, stiffness, -2 * chemicalPotential * grid.box.volume]);
    return { energy: energy + stiffness * ofCurvature / 2, chemicalPotential };
  }

  /**
   * The configurational force at the minimum, which must be the last `evaluate`. `cells` tells how they move: "shifted"
   * all together, "strained" too, or each "free". With `followsVolume`, ρ₀ is the cell's mean density.
   */
  async addMotion(
    root: Block,
    { chemicalPotential }: Evaluation,
    motion: Motion,
    { cells, followsVolume }: { cells: "shifted" | "strained" | "free"; followsVolume: boolean },
  ): Promise<void> {
    const { system } = this, { root: u, work, slopes: pressure } = this.#points;
    const density = this.#density(),
      potential = new Float64Array(density.length),
      atoms = new AtomMotion(system, motion);
    await this.#electrostatics.addMotion(density, potential, motion, atoms);
    this.#exchange?.addMotion(density, potential, motion, atoms);
    if (cells === "shifted") return;
    using forms = new FormMotion(system.device, this.modes, cells === "strained");
    this.#local.values(u, pressure);
    this.#square.values(u, work);
    pressure.mix([pressure, work], [1, -chemicalPotential]);
    forms.addGradients(root, root, this.settings.lambda / 2);
    const byReference = this.#kernel?.addMotion(pressure, forms) ?? 0;
    if (followsVolume) motion.addVirial(IDENTITY, -byReference / system.grid.ranks.count);
    motion.addTensor(momentsOf(system.grid, pressure.read(potential)));
    forms.finish(motion);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #density(): Float64Array {
    const { root, work } = this.#points;
    work.scaleRows(root, root);
    return work.read();
  }
}
