import type { Range } from './records.js';

/** What `magnitude` gains when a number doubles. */
const OCTAVE = 2 ** 20;

/**
 * Labels a range with buckets that rise with the field, from 0 at `low` to the last at `high`. Buckets are equally
 * wide, unless the values are `crowded` and span many octaves: then they are equally wide in the logarithm, which
 * reaches a cluster of size 1e-30 in a few steps.
 */
export function labelByValue(
  field: Float64Array,
  { start, end }: Range,
  [low, high]: readonly [number, number],
  buckets: number,
  crowded: boolean,
  labels: Int32Array,
): void {
  if (crowded) {
    const bits = new DataView(new ArrayBuffer(8));
    const first = magnitude(low, bits);
    const width = magnitude(high, bits) - first;
    if (width > 4 * OCTAVE) {
      const scale = (buckets - 0.5) / width;
      for (let at = start; at < end; at++) labels[at] = (magnitude(field[at], bits) - first) * scale;
      return;
    }
  }
  const width = high - low;
  const top = buckets - 0.5;
  for (let at = start; at < end; at++) labels[at] = ((field[at] - low) / width) * top;
}

/** The sign, exponent and leading digits of a number, as an integer that rises with it. */
function magnitude(value: number, bits: DataView): number {
  bits.setFloat64(0, value);
  const word = bits.getInt32(0);
  return word < 0 ? -(word & 0x7fffffff) : word;
}
