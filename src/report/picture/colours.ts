import { cubehelix, rgb } from 'd3-color';
import { interpolateViridis, interpolateYlOrRd, schemeTableau10 } from 'd3-scale-chromatic';

/** A value v has the colour `palette[floor((v - low) * density)]`, or the nearest that there is. */
export interface Colouring {
  /** As 0xRRGGBB. */
  readonly palette: Int32Array;
  readonly low: number;
  readonly density: number;
  readonly key?: ColourBar | Swatches;
  /** Whether the mesh is the subject, and the colours only its ground. */
  readonly pale?: boolean;
}

export interface ColourBar {
  readonly label: string;
  readonly range: readonly [number, number];
  /** Of the data, which may go beyond the range. */
  readonly extremes?: readonly [number, number];
  /** The values and both intervals are logarithms to base 10. */
  readonly logarithmic?: boolean;
}

export interface Swatches {
  readonly label: string;
  readonly names: readonly string[];
}

const BANDS = 64;
const ramps = { viridis: interpolateViridis, heat: (t: number) => interpolateYlOrRd(0.05 + 0.95 * t) };
export type Ramp = keyof typeof ramps;

const toPalette = (colours: string[]): Int32Array =>
  Int32Array.from(colours, (colour) => parseInt(rgb(colour).formatHex().slice(1), 16));

export function hex(colour: number, brightness = 1): string {
  return rgb((colour >> 16) * brightness, ((colour >> 8) & 255) * brightness, (colour & 255) * brightness).formatHex();
}

export function fieldColouring(bar: ColourBar, ramp: Ramp = 'viridis'): Colouring {
  let [low, high] = bar.range;
  // A field that is constant but for rounding gets one colour, and not a pattern of its noise.
  if (!(high - low > 1e-13 * Math.abs(high))) {
    const margin = Math.abs(high) / 10 || 1;
    [low, high] = [low - margin, high + 1.01 * margin];
  }
  const palette = toPalette(Array.from({ length: BANDS }, (_, band) => ramps[ramp]((band + 0.5) / BANDS)));
  return { palette, low, density: BANDS / (high - low), key: { ...bar, range: [low, high] } };
}

/** For the labels 0, 1, 2, ... */
export function labelColouring(colours: string[], key?: Swatches): Colouring {
  return { palette: toPalette(colours), low: -0.5, density: 1, key };
}

export function plainColouring(): Colouring {
  return { ...labelColouring(['#f4f6f9']), pale: true };
}

/** Beyond ten parts, hues step by the golden angle, so that parts with close numbers differ most. */
export function partColour(part: number): string {
  return schemeTableau10[part] ?? cubehelix(137.508 * part, 0.75, 0.5 + 0.15 * (part % 3)).formatHex();
}

/** With more parts, a key would be longer than the picture. */
const LISTED_PARTS = 16;

export function partColouring(parts: number, label: string): Colouring {
  const numbers = Array.from({ length: parts }, (_, part) => part);
  return labelColouring(
    numbers.map(partColour),
    parts > LISTED_PARTS ? undefined : { label, names: numbers.map(String) },
  );
}

export function bandOf({ palette, low, density }: Colouring, value: number): number {
  const band = (value - low) * density;
  return band > 0 ? Math.min(palette.length - 1, Math.floor(band)) : 0;
}

/** The least and the greatest finite value. */
export function extremesOf(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return low <= high ? [low, high] : [0, 0];
}
