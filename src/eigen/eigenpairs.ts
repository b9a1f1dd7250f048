import { InputError } from "../core/errors.ts";
import { Job } from "../core/job.ts";
import { checkKeys } from "../core/validate.ts";
import { Device } from "../native/device.ts";
import { checkSize, type Matrix, pencilPart } from "./matrix.ts";
import { checkEigenOptions, EIGEN_KEYS, type EigenOptions, type EigenResult } from "./options.ts";
import { notDefinite } from "./pencil.ts";
import { solvePencil } from "./solve.ts";

export interface MatrixEigenOptions extends EigenOptions {
  /** B, which must be positive definite. Default: the identity. */
  mass?: Matrix;
}

/** The pairs at one end of the spectrum of A x = λ B x, for Hermitian matrices. */
export async function eigenpairs(matrix: Matrix, options: MatrixEigenOptions = {}): Promise<EigenResult> {
  checkKeys(options, [...EIGEN_KEYS, "mass"]);
  const { mass } = options,
    size = checkSize(matrix, "A"),
    settings = checkEigenOptions(options, size),
    job = new Job(options);
  if (mass !== undefined && checkSize(mass, "B") !== size) {
    throw new InputError(`B has the size ${mass.size}, and A has ${size}`, "Give two matrices of one size", {
      file: mass.file,
    });
  }
  const complex = Boolean(matrix.complex || mass?.complex), length = complex ? 2 * size : size;
  const misfit = settings.guess.find((vector) => vector.length !== length);
  if (misfit) throw new InputError(`a guess has ${misfit.length} numbers`, `Give ${length}, as an earlier result has`);

  using owned = new DisposableStack();
  const device = owned.use(new Device(options.device));
  const [a, b] = await job.phase("setup", "matrices", () => [
    pencilPart(matrix, "A", device, owned),
    mass && pencilPart(mass, "B", device, owned),
  ]);
  const fault = b?.diagonal?.findIndex((entry) => !(entry > 0)) ?? -1;
  if (fault >= 0) {
    throw notDefinite(b!, `its diagonal entry ${fault + Number(b!.file !== undefined)} is ${b!.diagonal![fault]}`);
  }
  return await solvePencil({ device, size, complex, a: a!, b }, settings, job);
}
