import { solvationEnergy } from "../mod.ts";
import { Job } from "../src/core/job.ts";
import { openness } from "../src/report/openness.ts";
import { packSurface } from "../src/report/packed_surface.ts";
import { solvationReport } from "../src/report/solvation_report.ts";
import { joinMeshes } from "../src/surface/given_mesh.ts";
import { below, close, deepEqual, equal, match, ok, rejects } from "./support/assert.ts";
import { withPage } from "./support/browser.ts";
import { moleculeOf } from "./support/molecules.ts";
import { torus } from "./support/torus.ts";

// A negative atom below on the left, and a positive one above on the right.
const PAIR = await solvationEnergy(moleculeOf([[98, -51, 7, -1, 2], [102, -49, 7, 1, 2]]), {
  scale: 2,
  epsIn: 2,
  temperature: 310,
});
/** The same surface with a made-up history, whose numbers the page must repeat. */
const LADDER = {
  ...PAIR,
  solvationEnergy: -100,
  errorEstimate: 0.501,
  meshes: [[1000, -104], [2000, -102], [8000, -100.25]]
    .map(([vertices, solvationEnergy]) => ({ scale: 1, vertices, iterations: 7, solvationEnergy })),
  settings: { ...PAIR.settings, tolerance: 0.007 },
};

/** The red, blue and all drawn pixels: their count and mean place from the middle, to the right and up. */
async function pixelsOf(page) {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  return await page.locator("canvas[data-drawn]").evaluate((canvas) => {
    const { width, height } = canvas, context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(canvas, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    const where = (test) => {
      let count = 0, x = 0, y = 0;
      for (let k = 0; k < width * height; k++) {
        if (data[4 * k + 3] < 255 || !test(data[4 * k] - data[4 * k + 2])) continue;
        [count, x, y] = [count + 1, x + k % width - width / 2, y + height / 2 - Math.floor(k / width)];
      }
      return { count, x: x / count, y: y / count };
    };
    return { red: where((lead) => lead > 40), blue: where((lead) => lead < -40), all: where(() => true), width };
  });
}

async function hold(page, dx, dy) {
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + dx, y + height / 2 + dy, { steps: 2 });
}

Deno.test("the report draws each charge's colour in its place, and the view and the scale respond", async () => {
  await withPage(await solvationReport(PAIR, "pair"), async (page) => {
    const first = await pixelsOf(page), { red, blue, all } = first;
    ok(red.count > 0.3 * all.count && blue.count > 0.3 * all.count && all.count > 50_000, JSON.stringify(first));
    ok(red.x < -100 && blue.x > 100, "red is on the left and blue on the right");
    close((blue.y - red.y) / (blue.x - red.x), 0.5, 0.05, "the slope from red to blue");
    ok(await page.locator("#message").isHidden());

    const { width, height } = await page.locator("canvas").boundingBox();
    await hold(page, Math.min(width, height), 0);
    await page.mouse.up();
    const turned = await pixelsOf(page);
    ok(turned.red.x > 100 && turned.red.y < 0 && turned.blue.x < -100, "half a turn swaps left and right");
    await page.click("#reset");
    deepEqual(await pixelsOf(page), first);

    await page.locator("canvas").press("-");
    close((await pixelsOf(page)).all.count, all.count / 1.2 ** 2, 0.01, "the area after zooming out");
    await page.keyboard.down("Shift");
    await hold(page, 30, -20);
    await page.mouse.up();
    await page.keyboard.up("Shift");
    const moved = await pixelsOf(page);
    below(Math.hypot(moved.all.x - 30, moved.all.y - 20), 3, "the distance from the pointer");
    await page.locator("canvas").dispatchEvent("wheel", { deltaY: 300 });
    below((await pixelsOf(page)).all.count, moved.all.count / 2, "the area after scrolling");

    await page.fill("#limit", "1000");
    const pale = await pixelsOf(page);
    deepEqual([pale.red.count, pale.blue.count], [0, 0]);
    deepEqual(await page.locator("#ticks span").allTextContents(), ["−1000", "−500", "0", "+500", "+1000"]);
    // kT is 0.6160 kcal/mol at 310 K.
    for (const [label, limit] of [["kJ/mol/e", "4180"], ["kT/e", "1620"]]) {
      await page.selectOption("#unit", { label });
      equal(await page.inputValue("#limit"), limit);
    }
    await page.locator("#slider").press("Home");
    const { red: deepRed, blue: deepBlue, all: drawn } = await pixelsOf(page);
    ok(deepRed.count + deepBlue.count > 0.95 * drawn.count, "a narrow range saturates the colours");

    match(await page.innerText("main"), /One mesh gives no estimate of the error/);
    deepEqual([await page.locator(".plot circle").count(), await page.locator(".band").count()], [1, 0]);
  });
});

Deno.test("without WebGL the report says so and shows the rest, and users' text stays text", async () => {
  const text = `</script></title><b id="x">&amp; $& "Å"<!--`;
  const html = await solvationReport({ ...LADDER, notes: [text], converged: false }, text);
  await withPage(html, async (page) => {
    await page.getByText("The 3D view needs WebGL").waitFor();
    deepEqual([await page.title(), await page.innerText("h1"), await page.innerText("li")], [text, text, text]);
    equal(await page.locator("b").count(), 0);
    const lines = (await page.innerText("body")).split("\n");
    const expected = [
      "This run did not converge. Its numbers are the best that it reached.",
      "Solvation\t−100.00 ± 0.51\t−418.40 ± 2.10",
      "8,000\t1.00\t7\t−100.25",
      "Solute's dielectric constant\t2",
      "Temperature\t310 K",
      "Tolerance\t0.7%",
      "Net charge\t0 e",
    ];
    deepEqual(expected.filter((line) => !lines.includes(line)), []);

    // The plot is read as a person would, by the labels of its axes.
    const read = (selector, ...names) =>
      page.locator(`.plot ${selector}`).evaluateAll(
        (nodes, names) =>
          nodes.map((node) =>
            names.map((name) => +(node.getAttribute(name) ?? node.textContent.replace("−", "-").replace(",", "")))
          ),
        names,
      );
    const along = ([[from, low], [to, high]]) => (place) => low + (high - low) * (place - from) / (to - from);
    const energyAt = along(await read(".y", "y", "label"));
    const logarithmAt = along((await read(".x", "x", "label")).map(([x, count]) => [x, Math.log(count)]));
    const points = await read("circle", "cx", "cy"), [[top, height]] = await read(".band", "y", "height");
    LADDER.meshes.forEach(({ vertices, solvationEnergy }, k) => {
      close(Math.exp(logarithmAt(points[k][0])), vertices, 1e-3);
      close(energyAt(points[k][1]), solvationEnergy, 1e-4);
    });
    close(energyAt((await read(".result", "y1"))[0][0]), -100, 1e-4);
    close(energyAt(top), -99.499, 1e-4);
    close(energyAt(top + height), -100.501, 1e-4);
  }, { flags: ["--disable-3d-apis"] });
});

Deno.test("a large mesh is sketched while it moves and whole at rest", async () => {
  const mesh = torus(520, 200), potential = mesh.positions.filter((_, at) => at % 3 === 0);
  const { triangles, sketchTriangles } = await packSurface(mesh, potential, new Job());
  below(sketchTriangles, triangles / 2);
  await withPage(await solvationReport({ ...PAIR, surface: { mesh, potential } }, "ring"), async (page) => {
    await page.waitForSelector("[data-drawn=whole]");
    await hold(page, 40, 40);
    const sketch = await pixelsOf(page);
    equal(await page.getAttribute("canvas", "data-drawn"), "sketch");
    await page.mouse.up();
    await page.waitForSelector("[data-drawn=whole]");
    const whole = await pixelsOf(page);
    for (const part of ["red", "blue", "all"]) close(sketch[part].count, whole[part].count, 0.02, part);
  });
});

Deno.test("no charge, an unknown error or equal energies leave no broken number", async () => {
  const meshes = LADDER.meshes.map((mesh) => ({ ...mesh, solvationEnergy: 0 }));
  const surface = { ...PAIR.surface, potential: PAIR.surface.potential.map(() => 0) };
  for (const changes of [{ errorEstimate: Infinity }, { solvationEnergy: 0, errorEstimate: 0, meshes, surface }]) {
    const html = await solvationReport({ ...LADDER, ...changes }, ""), body = /<body>(.*?)<script/s.exec(html)[1];
    equal(/NaN|Infinity|undefined|null/.exec(body), null);
    equal(body.match(/<circle/g).length, 3);
  }
  await rejects(solvationReport(PAIR, "", { signal: AbortSignal.abort() }), { name: "AbortError" });
});

Deno.test("a speck far away does not shrink the first view", async () => {
  const speck = torus(6, 6),
    mesh = joinMeshes([torus(100, 40), { ...speck, positions: speck.positions.map((x) => x + 1e5) }]);
  const { radius } = await packSurface(mesh, new Float64Array(4036), new Job());
  close(radius, 14, 0.05);
});

Deno.test("the outside of a ring is open, and the inside is shaded", async () => {
  const mesh = torus(200, 80);
  const open = await openness(Float32Array.from(mesh.positions), mesh, { radius: 14, edge: 0.35 }, new Job());
  for (let first = 0; first < open.length; first += 80) {
    ok(open[first] > 0.95 && open[first + 40] < 0.75, `${open[first]} outside, ${open[first + 40]} inside`);
  }
});
