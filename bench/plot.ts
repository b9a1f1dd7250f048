// Time against error on logarithmic axes, as SVG.

export interface Series {
  name: string;
  points: { error: number; seconds: number }[];
}

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const WIDTH = 300, HEIGHT = 260, LEFT = 50, TOP = 55, GAP = 20;
const DIGITS = [2, 13], SECONDS = [0.2, 60];

/** Panels side by side. A series keeps its colour in all of them. */
export function plotPanels(panels: Map<string, Series[]>): string {
  const names = [...new Set([...panels.values()].flat().map(({ name }) => name))],
    width = LEFT + panels.size * (WIDTH + GAP);
  const x = (error: number): number => WIDTH * (-Math.log10(error) - DIGITS[0]) / (DIGITS[1] - DIGITS[0]);
  const y = (seconds: number): number => HEIGHT * Math.log(SECONDS[1] / seconds) / Math.log(SECONDS[1] / SECONDS[0]);
  const text = (left: number, top: number, words: string | number, more = 'text-anchor="middle"'): string =>
    `<text x="${left.toFixed(0)}" y="${top.toFixed(0)}" ${more}>${words}</text>`;
  const curve = ({ name, points }: Series): string => {
    const colour = COLOURS[names.indexOf(name)],
      places = points.map((at) => [x(at.error).toFixed(1), y(at.seconds).toFixed(1)]);
    return `<polyline points="${places.join(" ")}" fill="none" stroke="${colour}" stroke-width="1.5"/>` +
      places.map(([left, top]) => `<circle cx="${left}" cy="${top}" r="3" fill="${colour}"/>`).join("");
  };
  const drawn = [...panels].flatMap(([title, series], k) => [
    `<g transform="translate(${LEFT + k * (WIDTH + GAP)} ${TOP})">`,
    ...[0.3, 1, 3, 10, 30].map((seconds) =>
      `<path d="M0 ${y(seconds).toFixed(1)}h${WIDTH}" stroke="#ddd"/>` +
      (k > 0 ? "" : text(-6, y(seconds) + 4, `${seconds} s`, 'text-anchor="end"'))
    ),
    ...[3, 6, 9, 12].map((digits) =>
      `<path d="M${x(10 ** -digits).toFixed(1)} 0v${HEIGHT}" stroke="#ddd"/>${
        text(x(10 ** -digits), HEIGHT + 16, `1e-${digits}`)
      }`
    ),
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="none" stroke="#888"/>`,
    text(WIDTH / 2, -8, title),
    text(WIDTH / 2, HEIGHT + 34, "achieved relative error"),
    ...series.map(curve),
    "</g>",
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${
      TOP + HEIGHT + 45
    }" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...names.map((name, k) => text(LEFT + 170 * k, 18, `● ${name.replace(/[<&]/g, " ")}`, `fill="${COLOURS[k]}"`)),
    ...drawn,
    "</svg>\n",
  ].join("\n");
}
