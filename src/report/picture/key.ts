import { scaleLinear, scaleLog } from 'd3-scale';
import { INK, shortNumber, svgText } from '../markup.js';
import { axesOf, type Camera } from './camera.js';
import { type ColourBar, type Colouring, hex, type Swatches } from './colours.js';

export const KEY_WIDTH = 120;
const BAR_WIDTH = 16;
const ROW = 19;

/** The colour bar or the list of colours, centred in a column of this height. */
export function drawKey({ key, palette }: Colouring, height: number): string {
  if (!key) return '';
  return 'names' in key ? swatches(key, palette, height) : colourBar(key, palette, height);
}

function swatches({ label, names }: Swatches, palette: Int32Array, height: number): string {
  const row = Math.min(ROW, height / (names.length + 2));
  const top = (height - row * names.length) / 2;
  const rows = names.map(
    (name, k) =>
      `<rect x="10" y="${top + row * k}" width="13" height="${row - 6}" fill="${hex(palette[k])}" stroke="${INK}" stroke-width="0.5"/>` +
      svgText(29, top + row * k + row - 7.5, name),
  );
  return svgText(10, top - 9, label) + rows.join('');
}

function colourBar(bar: ColourBar, palette: Int32Array, height: number): string {
  const { range, extremes = range, logarithmic } = bar;
  const length = Math.min(0.72 * height, 380);
  const [top, bottom] = [(height - length) / 2, (height + length) / 2];
  const place = scaleLinear(range, [bottom, top]);
  const bands = Array.from(palette, (colour, band) => {
    const rest = length * (1 - band / palette.length);
    return `<rect x="10" y="${top}" width="${BAR_WIDTH}" height="${rest.toFixed(2)}" fill="${hex(colour)}"/>`;
  });
  const marks = ticksOf(bar);
  const labelAt = Math.min(KEY_WIDTH - 6, BAR_WIDTH + 36 + 7.5 * Math.max(...marks.map(([, text]) => text.length), 1));
  const ticks = marks.map(([value, text]) => {
    const y = place(value);
    return `<path d="M${10 + BAR_WIDTH} ${y.toFixed(1)}h4" stroke="${INK}"/>${svgText(BAR_WIDTH + 17, y + 4.5, text)}`;
  });
  // Rounding noise beside the other end is shown as 0.
  const cleaned = (value: number): number => (Math.abs(value) < 1e-14 * (extremes[1] - extremes[0]) ? 0 : value);
  const extreme = (y: number, name: string, value: number): string =>
    svgText(10, y, `${name} ${shortNumber(logarithmic ? 10 ** value : cleaned(value), 4)}`, 'font-size="11"');
  const overflow = (y: number, rise: number, colour: number): string =>
    `<path d="M10 ${y}l${BAR_WIDTH / 2} ${rise}l${BAR_WIDTH / 2} ${-rise}" fill="${hex(colour)}" stroke="${INK}" stroke-width="0.6"/>`;
  return [
    ...bands,
    `<rect x="10" y="${top}" width="${BAR_WIDTH}" height="${length}" fill="none" stroke="${INK}" stroke-width="0.6"/>`,
    extremes[1] > range[1] ? overflow(top, -10, palette.at(-1)!) : '',
    extremes[0] < range[0] ? overflow(bottom, 10, palette[0]) : '',
    ...ticks,
    bar.extremes ? extreme(top - 16, 'max', extremes[1]) + extreme(bottom + 24, 'min', extremes[0]) : '',
    svgText(0, 0, bar.label, `transform="translate(${labelAt} ${height / 2}) rotate(-90)" text-anchor="middle"`),
  ].join('');
}

function ticksOf({ range: [low, high], logarithmic }: ColourBar): [number, string][] {
  if (logarithmic && high - low >= 2) {
    const powers = scaleLog()
      .domain([10 ** low, 10 ** high])
      .ticks(Math.min(6, Math.floor(high - low)));
    return powers
      .filter((value) => /^1e/.test(value.toExponential(0)))
      .map((value) => [Math.log10(value), shortNumber(value)]);
  }
  const ends = logarithmic ? [10 ** low, 10 ** high] : [low - 1e-9 * (high - low), high + 1e-9 * (high - low)];
  const round = logarithmic && high - low > 0.9 ? scaleLog().domain(ends).ticks() : undefined;
  const values =
    round?.filter((value) => /^[125]e/.test(value.toExponential(0))) ?? scaleLinear().domain(ends).ticks(6);
  return values.map((value) => [logarithmic ? Math.log10(value) : value, shortNumber(value, 14)]);
}

/** A round length, with its left end at the origin. */
export function scaleBar({ scale }: Camera): string {
  const power = 10 ** Math.floor(Math.log10(110 / scale));
  const length = power * ([5, 2].find((factor) => factor * power * scale <= 110) ?? 1);
  const pixels = length * scale;
  return `<path d="M0 -4v4h${pixels.toFixed(1)}v-4" fill="none" stroke="${INK}"/>${svgText(pixels + 6, 1, shortNumber(length), 'font-size="12"')}`;
}

/** The directions of x, y and z, from the origin. */
export function triad(camera: Camera): string {
  const [right, up] = axesOf(camera, 3);
  const arms = ['x', 'y', 'z'].map(
    (name, k) =>
      `<path d="M0 0L${(20 * right[k]).toFixed(1)} ${(-20 * up[k]).toFixed(1)}" stroke="${INK}"/>` +
      svgText(28 * right[k], 4 - 28 * up[k], name, 'font-size="12" font-style="italic" text-anchor="middle"'),
  );
  return arms.join('');
}
