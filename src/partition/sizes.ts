/** The items in each part. */
export function partSizes(assignment: Int32Array, parts: number): Int32Array {
  const sizes = new Int32Array(parts);
  for (let start = 0, end: number; start < assignment.length; start = end) {
    end = stretchEnd(assignment, start);
    sizes[assignment[start]] += end - start;
  }
  return sizes;
}

/** Where the value at `start` stops repeating. Parts come in long stretches, and are much faster to handle as such. */
export function stretchEnd(values: Int32Array, start: number): number {
  const value = values[start];
  let end = start + 1;
  while (end < values.length && values[end] === value) end++;
  return end;
}
