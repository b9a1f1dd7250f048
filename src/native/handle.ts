import { check, native } from "./library.ts";

/** Frees what was dropped without being disposed. */
const abandoned = new FinalizationRegistry<Deno.PointerValue>((pointer) => native().pf_release(pointer));

/** Owns one native object. */
export class Handle implements Disposable {
  #pointer: Deno.PointerValue;

  /** `create` makes the native call that puts the new handle in its argument. */
  constructor(create: (result: BigUint64Array<ArrayBuffer>) => number) {
    const result = new BigUint64Array(1);
    check(create(result));
    this.#pointer = Deno.UnsafePointer.create(result[0]);
    abandoned.register(this, this.#pointer, this);
  }

  get pointer(): Deno.PointerObject {
    if (this.#pointer === null) throw new ReferenceError(`this ${this.constructor.name} has been disposed`);
    return this.#pointer;
  }

  [Symbol.dispose](): void {
    abandoned.unregister(this);
    native().pf_release(this.#pointer);
    this.#pointer = null;
  }
}
