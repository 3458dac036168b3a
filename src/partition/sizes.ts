/** The items in each part. */
export function partSizes(assignment: Int32Array, parts: number): Int32Array {
  const sizes = new Int32Array(parts);
  // Counting stretches of one part is several times faster than adding 1 to the same entry again and again.
  for (let start = 0, end = 0; start < assignment.length; start = end) {
    const part = assignment[start];
    while (end < assignment.length && assignment[end] === part) end++;
    sizes[part] += end - start;
  }
  return sizes;
}
