// mpirun -n 4 ./dev run examples/ranks.ts
import { isFirstRank, planSum } from "../mod.ts";

// Every rank makes the same input: a chain of alternating charges, one unit apart.
const count = 20_001, points = new Float64Array(3 * count).map((_, at) => at % 3 === 0 ? at / 3 : 0);
using plan = await planSum(points);
const { potentials } = await plan.apply({ charges: new Float64Array(count).map((_, k) => (-1) ** k) });
// Every rank has the whole result, and one prints it.
if (isFirstRank()) console.log(`Madelung's constant: ${-potentials[10_000].toFixed(4)}, and 2 ln 2 is 1.3863`);
