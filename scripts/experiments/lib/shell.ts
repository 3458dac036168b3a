/** An octahedron with each edge in `divisions` pieces, blown up to the unit sphere. It has 4 divisions² + 2 points. */
function sphere(divisions: number): { points: number[][]; triangles: number[][] } {
  const points: number[][] = [];
  const triangles: number[][] = [];
  const numbers = new Map<string, number>();
  for (let octant = 0; octant < 8; octant++) {
    const at = (i: number, j: number): number => {
      const point = [i, j, divisions - i - j].map((x, axis) => ((octant >> axis) & 1 ? -x : x));
      const key = point.join();
      if (!numbers.has(key)) numbers.set(key, points.push(point.map((x) => x / Math.hypot(...point))) - 1);
      return numbers.get(key)!;
    };
    for (let i = 0; i < divisions; i++) {
      for (let j = 0; i + j < divisions; j++) {
        triangles.push([at(i, j), at(i + 1, j), at(i, j + 1)]);
        if (i + j < divisions - 1) triangles.push([at(i + 1, j), at(i, j + 1), at(i + 1, j + 1)]);
      }
    }
  }
  return { points, triangles };
}

/** The shell between two spheres in the unit cube, as ten evenly spaced copies of one surface, joined by prisms. */
export function layeredShell(divisions: number, innerRadius: number): { vertices: number[][]; cells: number[][] } {
  const { points, triangles } = sphere(divisions);
  const n = points.length;
  const radii = Array.from({ length: 10 }, (_, layer) => innerRadius + ((0.5 - innerRadius) * layer) / 9);
  const vertices = radii.flatMap((radius) => points.map((point) => point.map((x) => 0.5 + radius * x)));
  const cells = radii.slice(1).flatMap((_, layer) =>
    triangles.flatMap((triangle) => {
      // Sorted, so that two prisms cut their common side by the same diagonal.
      const [a, b, c] = triangle.toSorted((v, w) => v - w).map((v) => v + layer * n);
      return [
        [a, b, c, c + n],
        [a, b, b + n, c + n],
        [a, a + n, b + n, c + n],
      ];
    }),
  );
  return { vertices, cells };
}
