import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { native } from "../native/library.ts";

/** A pair interaction, compiled for a device. */
export interface Kernel extends Handle {
  /** The number of strengths that a source has. */
  readonly inputs: number;
  /** The number of fields that a target gets. */
  readonly outputs: number;
}

/** 1/r: from a charge to the potential and, if asked, its gradient. Pairs at distance zero are left out. */
export class CoulombKernel extends Handle implements Kernel {
  readonly inputs = 1;
  readonly outputs: number;

  constructor(device: Device, { gradient }: { gradient: boolean }) {
    super((result) => native().pf_kernel_coulomb(device.pointer, Number(gradient), result));
    this.outputs = gradient ? 4 : 1;
  }
}
