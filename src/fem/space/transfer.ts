import { pick } from '../../base/arrays.js';
import type { Mesh } from '../../mesh/mesh.js';
import { interpolate, type Refined } from '../../mesh/refine/refinement.js';
import { withSortedCorners } from './entities.js';
import type { MeshField } from './mesh-field.js';
import { LeafPolynomial } from './polynomial.js';

/** The same function on a refinement, whose labels are the old leaves. Above degree 1, only on the chosen ones of those. */
export function refineField(
  field: MeshField,
  old: Mesh,
  refined: Refined,
  chosen: (oldLeaf: number) => boolean,
): MeshField {
  const vertexValues = interpolate(refined, field.vertexValues, field.vertexValues.length / old.vertexCount);
  const leafValues = pick(field.leafValues, refined.labels, field.leafValues.length / old.cellCount);
  const result = { ...field, vertexValues, leafValues };
  if (field.reference) restrictPolynomials(result, old, refined, chosen);
  return result;
}

/** Each leaf comes with its old leaf's coefficients. Those of the children, and the values at new vertices, are put right. */
function restrictPolynomials(
  { reference, vertexValues, leafValues }: MeshField,
  old: Mesh,
  { mesh, labels, origins }: Refined,
  chosen: (oldLeaf: number) => boolean,
): void {
  // That of the old leaf at hand, which may need fewer modes than the field has.
  let element = reference!;
  const corners = mesh.dimension + 1;
  const components = vertexValues.length / mesh.vertexCount;
  const width = leafValues.length / mesh.cellCount;
  const [oldCells, cells] = [old, mesh].map((each) => withSortedCorners(each).cells);
  const newVertices = new Int32Array(old.vertexCount);
  origins.forEach((origin, vertex) => origin < newVertices.length && (newVertices[origin] = vertex));

  // The barycentric coordinates of vertices in the old leaf at hand.
  const places = new Map<number, Float64Array>();
  const placeOf = (vertex: number): Float64Array => {
    if (!places.has(vertex)) {
      const other = placeOf(mesh.parents[2 * vertex + 1]);
      places.set(
        vertex,
        placeOf(mesh.parents[2 * vertex]).map((x, k) => 0.5 * (x + other[k])),
      );
    }
    return places.get(vertex)!;
  };
  const polynomials: LeafPolynomial[] = [];
  let polynomial: LeafPolynomial;
  const enter = (parent: number, leaf: number): void => {
    let used = width;
    while (used > 0 && leafValues[leaf * width + used - 1] === 0) used--;
    element = reference!.family.of(reference!.basis.modes[corners - 1 + Math.ceil(used / components)].degree);
    polynomial = polynomials[element.basis.degree] ??= new LeafPolynomial(element.basis, components);
    places.clear();
    for (let i = 0; i < corners; i++) {
      const vertex = newVertices[oldCells[parent * corners + i]];
      places.set(vertex, new Float64Array(4).fill(1, i, i + 1));
      for (let a = 0; a < components; a++)
        polynomial.coefficients[i * components + a] = vertexValues[vertex * components + a];
    }
    polynomial.coefficients.set(
      leafValues.subarray(leaf * width, leaf * width + (element.basis.count - corners) * components),
      corners * components,
    );
    polynomial.update();
  };

  const point = new Float64Array(4);
  const samples = new Float64Array(reference!.basis.count * components);
  labels.forEach((parent, leaf) => {
    const isFirst = labels[leaf - 1] !== parent;
    if (!chosen(parent) || (isFirst && labels[leaf + 1] !== parent)) return;
    if (isFirst) enter(parent, leaf);
    const [{ basis }, { points, weights }] = [element, element.interpolant()];
    const ends = Array.from(cells.subarray(leaf * corners, (leaf + 1) * corners), placeOf);
    for (let q = 0; q < points.count; q++) {
      for (let k = 0; k < corners; k++) {
        point[k] = 0;
        for (let i = 0; i < corners; i++) point[k] += points.barycentric[4 * q + i] * ends[i][k];
      }
      polynomial.evaluate(point);
      for (let a = 0; a < components; a++) samples[q * components + a] = polynomial.values[a];
    }
    for (let a = 0; a < components; a++) {
      for (let i = 0; i < corners; i++)
        vertexValues[cells[leaf * corners + i] * components + a] = samples[i * components + a];
      for (let m = corners; m < basis.count; m++) {
        let sum = 0;
        for (let q = 0; q < points.count; q++) sum += weights[m * points.count + q] * samples[q * components + a];
        leafValues[leaf * width + (m - corners) * components + a] = sum;
      }
    }
  });
}

/** On a coarsening, whose labels are the first old leaves. Where two are `merged`, it interpolates them. */
export function coarsenField(
  field: MeshField,
  old: Mesh,
  { mesh, labels, origins }: Refined,
  merged: (first: number) => boolean,
): MeshField {
  const [components, width] = [field.vertexValues.length / old.vertexCount, field.leafValues.length / old.cellCount];
  const result = {
    ...field,
    vertexValues: pick(field.vertexValues, origins, components),
    leafValues: pick(field.leafValues, labels, width),
  };
  if (!field.reference) return result;
  const { basis } = field.reference;
  const { points, weights } = field.reference.interpolant();
  const corners = mesh.dimension + 1;
  const [oldCells, cells] = [old, mesh].map((each) => withSortedCorners(each).cells);
  const polynomial = new LeafPolynomial(basis, components);
  const [point, samples] = [new Float64Array(4), new Float64Array(points.count * components)];
  labels.forEach((first, leaf) => {
    if (!merged(first)) return;
    const parent = Array.from(cells.subarray(leaf * corners, (leaf + 1) * corners), (vertex) => origins[vertex]);
    for (const child of [first, first + 1]) {
      const own = [...oldCells.subarray(child * corners, (child + 1) * corners)];
      const middle = old.cells[(child + 1) * corners - 1];
      const ends = [old.parents[2 * middle], old.parents[2 * middle + 1]];
      const [kept, lost] = (own.includes(ends[0]) ? ends : ends.toReversed()).map((vertex) => parent.indexOf(vertex));
      own.forEach((vertex, i) =>
        polynomial.coefficients.set(
          field.vertexValues.subarray(vertex * components, (vertex + 1) * components),
          i * components,
        ),
      );
      polynomial.coefficients.set(field.leafValues.subarray(child * width, (child + 1) * width), corners * components);
      polynomial.update();
      for (let q = 0; q < points.count; q++) {
        const at = points.barycentric.subarray(4 * q);
        if (at[kept] < at[lost]) continue;
        own.forEach(
          (vertex, i) =>
            (point[i] =
              vertex === middle
                ? 2 * at[lost]
                : vertex === parent[kept]
                  ? at[kept] - at[lost]
                  : at[parent.indexOf(vertex)]),
        );
        polynomial.evaluate(point);
        for (let a = 0; a < components; a++) samples[q * components + a] = polynomial.values[a];
      }
    }
    for (let at = 0; at < width; at++) {
      const row = (corners + Math.floor(at / components)) * points.count;
      let sum = 0;
      for (let q = 0; q < points.count; q++) sum += weights[row + q] * samples[q * components + (at % components)];
      result.leafValues[leaf * width + at] = sum;
    }
  });
  return result;
}
