import { imul, Span } from '../span';

const SHORT_ROW: i32 = 6;

/** Of an edge, whichever end lists it. */
// @inline
function hashOf(u: i32, v: i32): i32 {
  let x = imul(min(u, v) + 1, 0x1e3779b1) ^ imul(max(u, v), 0x05ebca6b);
  x = imul(x ^ (x >> 15), 0x2c1b3c6d);
  return x ^ (x >> 13);
}

/**
 * Reads the lines of a METIS graph that has nothing in them but neighbours, from `at` up to a last line feed at `end - 1`. It returns where they
 * end, or -1 for anything else: a comment, a fault, or edges whose hashes do not cancel between their ends. `listedBy` starts as zeros.
 */
export function readPlainRows(
  bytes: Span<u8>,
  at: i32,
  end: i32,
  size: i32,
  entries: i32,
  start: Span<i32>,
  neighbours: Span<i32>,
  listedBy: Span<i32>,
): i32 {
  let count = 0;
  let balance = 0;
  for (let v = 0; v < size; at++) {
    if (at >= end) return -1;
    let byte = i32(bytes[at]);
    if (byte > 48 && byte <= 57) {
      const first = at;
      let u = 0;
      for (; byte >= 48 && byte <= 57 && at < first + 9; byte = i32(bytes[++at])) u = 10 * u + byte - 48;
      if (u > size || u === v + 1 || count === entries) return -1;
      // The start of a row is searched for a repeat, which spares a visit to memory far away.
      const row = start[v];
      for (let e = row; e < count && e < row + SHORT_ROW; e++) if (neighbours[e] === u - 1) return -1;
      if (count >= row + SHORT_ROW) {
        if (listedBy[u - 1] === v + 1) return -1;
        listedBy[u - 1] = v + 1;
      }
      neighbours[count++] = u - 1;
      balance ^= hashOf(u - 1, v);
    }
    if (byte === 10) start[++v] = count;
    else if (byte !== 32 && byte !== 9 && !(byte === 13 && bytes[at + 1] === 10)) return -1;
  }
  return count === entries && balance === 0 ? at : -1;
}
