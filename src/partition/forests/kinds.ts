import type { ElementKind } from '../forest.js';

/** A way to refine an element into children of its own shape, all of half the size. */
export interface RegularKind extends ElementKind {
  readonly name: string;
  readonly dimension: number;
  /** The corners of each facet, in order around it. */
  readonly facets: readonly (readonly number[])[];
}

type Rows = number[][];

const digits = (text: string): Rows => text.split(' ').map((word) => [...word].map(Number));

function regularKind(name: string, dimension: number, facets: Rows, newVertices: Rows, children: Rows): RegularKind {
  return {
    name,
    dimension,
    facets,
    corners: children[0].length,
    facetCorners: facets[0].length,
    children: children.length,
    stateCount: 1,
    newVertices,
    childVertices: Uint8Array.from(children.flat()),
    childStates: new Uint8Array(children.length),
  };
}

/**
 * Corners are numbered as in VTK and Gmsh: around the bottom, then around the top. Corner k of child c is the centre of
 * the box from corner c to corner k. Each new vertex lists opposite corners at opposite ends.
 */
function boxKind(name: string, dimension: number, facets: Rows): RegularKind {
  // Swaps a corner's number and its position, of which bit j is coordinate j.
  const swap = (k: number): number => k ^ ((k >> 1) & 1);
  const corners = [...Array(2 ** dimension).keys()];
  const box = (p: number, q: number): string =>
    corners
      .filter((r) => (r & p & q) === (p & q) && (r | p | q) === (p | q))
      .map(swap)
      .join('');
  const children = corners.map((c) => corners.map((k) => box(swap(c), swap(k))));
  const points = [...new Set([...corners.map(String), ...children.flat()])];
  const rows = children.map((child) => child.map((point) => points.indexOf(point)));
  return regularKind(name, dimension, facets, digits(points.slice(corners.length).join(' ')), rows);
}

export const triangleQuadrisection = regularKind(
  'triangle',
  2,
  digits('12 02 01'),
  digits('01 12 02'),
  digits('035 314 542 345'),
);

/** The children are those of J. Bey, Tetrahedral Grid Refinement, Computing 55 (1995), whose shapes do not degenerate. */
export const tetrahedronOctasection = regularKind(
  'tetrahedron',
  3,
  digits('123 023 013 012'),
  digits('01 02 03 12 13 23'),
  digits('0456 4178 5729 6893 4568 4578 5689 5789'),
);

export const quadrilateralQuadrisection = boxKind('quadrilateral', 2, digits('01 12 23 30'));

export const hexahedronOctasection = boxKind('hexahedron', 3, digits('0123 4567 0154 1265 2376 3047'));
