import { along, cross, dot, minus, norm, scaled, unit } from '../mesh/geometry/vectors.js';
import type { Vector } from '../mesh/shape.js';
import { type Cloud, spread } from './cloud.js';
import { nullVector, solveLeastSquares } from './least-squares.js';

const [MOST_FACETS, MOST_CORNERS, MOST_FROM_RIM] = [200, 60, 5];

/** A line about which a face may be turned, or along which it may be drawn. */
export interface Axis {
  readonly centre: Vector;
  readonly axis: Vector;
}

/** Two unit vectors at right angles to one, and to each other. */
export function frameAround(axis: Vector): [Vector, Vector] {
  const first = unit(cross(axis, Math.abs(axis[0]) < 0.6 ? [1, 0, 0] : [0, 1, 0]));
  return [first, cross(axis, first)];
}

/** In the cloud's frame. Circles and straight lines on the rim give exact ones, and the facets' normals rough ones. */
export function likelyAxes(cloud: Cloud): Axis[] {
  const facets = spread([...Array(cloud.facetCount).keys()], MOST_FACETS).map((facet) => ({
    centre: cloud.toFrame(cloud.facetCentre(facet)),
    normal: cloud.facetNormal(facet),
  }));
  // The normals of a surface of revolution all meet its axis (Pottmann and Randrup, 1998).
  const through = (axis: Vector): Axis => {
    const rows = facets.map(({ normal }) => cross(normal, axis));
    return {
      axis,
      centre: solveLeastSquares(
        rows,
        facets.map(({ centre }, k) => dot(rows[k], centre)),
      ),
    };
  };
  const complex = nullVector(facets.map(({ centre, normal }) => [...cross(centre, normal), ...normal]));
  const { circles, lines } = rimCurves(cloud);
  // The ends of a bent pipe lie in two planes through its axis.
  const crossing = circles.slice(1, 3).map(({ axis }) => unit(cross(circles[0].axis, axis)));
  const directions = [...lines, nullVector(facets.map(({ normal }) => normal)), unit(complex.slice(0, 3)), ...crossing];
  return [...circles, ...directions.filter((axis) => norm(axis) > 0.5).map(through)];
}

/** The circles and the directions that most runs of three points on the rim agree on. */
function rimCurves(cloud: Cloud): { circles: Axis[]; lines: Vector[] } {
  const atVertex = new Map<number, Vector[]>();
  const runs: Vector[][] = [];
  for (const { ends, points } of cloud.rim) {
    if (points.length > 2) runs.push([points[0], points[1], points.at(-1)!]);
    ends.forEach((end, k) => {
      const [own, other] = k === 0 ? [points[0], points[1]] : [points.at(-1)!, points.at(-2)!];
      if (atVertex.has(end)) runs.push([atVertex.get(end)![0], own, other]);
      else atVertex.set(end, [other]);
    });
  }
  const [circles, lines] = [[], []] as Axis[][];
  for (const run of spread(runs, MOST_CORNERS)) {
    const [a, b, c] = run.map((point) => cloud.toFrame(point));
    const [u, v] = [minus(a, b), minus(c, b)];
    const normal = cross(u, v);
    const offset = scaled(cross(minus(scaled(v, dot(u, u)), scaled(u, dot(v, v))), normal), 0.5 / dot(normal, normal));
    if (norm(normal) > 1e-4 * norm(u) * norm(v)) circles.push({ axis: unit(normal), centre: along(b, offset) });
    lines.push({ axis: unit(u), centre: [0, 0, 0] }, { axis: unit(v), centre: [0, 0, 0] });
  }
  return { circles: mostCommon(circles), lines: mostCommon(lines).map(({ axis }) => axis) };
}

function mostCommon(axes: readonly Axis[]): Axis[] {
  const isSame = (m: Axis, n: Axis): boolean =>
    norm(cross(m.axis, n.axis)) < 1e-3 && norm(cross(m.axis, minus(m.centre, n.centre))) < 1e-2;
  const sets: Axis[][] = [];
  for (const each of axes) if (!sets.find(([first]) => isSame(first, each))?.push(each)) sets.push([each]);
  return sets
    .sort((m, n) => n.length - m.length)
    .slice(0, MOST_FROM_RIM)
    .map(([first]) => first);
}
