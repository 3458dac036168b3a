import { IntList, RealList, setBits } from '../base/arrays.js';
import type { Batch } from '../fem/batch/batch.js';
import { type Batches, withBatches } from '../fem/batch/batches.js';
import { addTested } from '../fem/form/element-arrays.js';
import type { Form } from '../fem/form/equation.js';
import type { Condition, Boundary } from '../fem/form/model.js';
import { flagVertices, type Space } from '../fem/space/space.js';
import { maskCorners, refinePatch } from '../mesh/topology/patches.js';
import { type Product, type Rows, toProgram } from '../fem/batch/workspace.js';
import type { Sampled } from './quantities/reading.js';

/** Told of one component at one vertex of one facet, by the facet's index in its patch. */
type CornerVisit = (member: number, unknown: number, ownShare: number, measure: number) => void;

/**
 * The integral of the normal flux, or of the traction, over each of the model's boundaries, as far as it falls to the
 * chosen vertices. `reactions` is A u - load, and is used up.
 *
 * Where the flux is given, that is what is integrated. Where the value is prescribed, the flux is the reaction, so that
 * all fluxes balance the load exactly. The facets at a vertex each take their own element's flux from its reaction, and
 * share the rest by their measures. Edges and points share the reaction at a vertex that no facet holds.
 */
export function boundaryFluxes(
  space: Space,
  solution: Float64Array,
  reactions: Float64Array,
  chosen: (vertex: number) => boolean,
): { ofBoundaries: number[][]; ofConditions: number[][] } {
  const { components, mesh, conditions } = space;
  const isChosen = (unknown: number): boolean => chosen(Math.floor(unknown / components));
  const ofFacets = conditions.map(({ patch }) => new Float64Array(patch.cells.length * components));
  withBatches(space, solution, (batches) => {
    const measures = new Float64Array(mesh.vertexCount * components);
    const atCorners = cornerReactions(space, reactions);
    const supports = conditions.map((condition) => supportsOf(batches, condition));
    for (const forEachCorner of supports) {
      forEachCorner((_, unknown, ownShare, measure) => {
        reactions[unknown] -= ownShare;
        measures[unknown] += measure;
      });
    }
    const holders = new Float64Array(measures.length);
    for (const condition of conditions) forEachPin(space, condition, (_, unknown) => holders[unknown]++);
    conditions.forEach((condition, index) => {
      const add = (member: number, unknown: number, flux: number): void => {
        if (isChosen(unknown)) ofFacets[index][member * components + (unknown % components)] += flux;
      };
      const own = new Map([...atCorners].map(([unknown, rest]) => [unknown, { rest, measure: 0 }]));
      if (condition.isPeriodic) {
        supports[index]((_, unknown, ownShare, measure) => {
          const sums = own.get(unknown);
          if (sums) own.set(unknown, { rest: sums.rest - ownShare, measure: sums.measure + measure });
        });
      }
      supports[index]((member, unknown, ownShare, measure) => {
        const all = own.get(unknown);
        add(
          member,
          unknown,
          ownShare + ((all?.rest ?? reactions[unknown]) * measure) / (all?.measure ?? measures[unknown]),
        );
      });
      forEachPin(space, condition, (member, unknown) => {
        if (measures[unknown] === 0) add(member, unknown, reactions[unknown] / holders[unknown]);
      });
      if (condition.form) batches.ofPatch(condition.patch, (batch) => visitGivenFlux(batch, condition.form!, add));
    });
  });

  const places = new Map<number, number>();
  if (space.model.boundaries.length > 0)
    conditions.forEach(({ patch: { cells, masks } }, index) =>
      cells.forEach((leaf, member) => places.set(16 * leaf + masks[member], member * conditions.length + index)),
    );
  const ofBoundaries = space.model.boundaries.map(({ patch }) => {
    const total = new Array<number>(components).fill(0);
    const { cells, masks } = refinePatch(mesh, patch);
    cells.forEach((leaf, k) => {
      const place = places.get(16 * leaf + masks[k]);
      if (place === undefined) return;
      const first = Math.floor(place / conditions.length) * components;
      for (let a = 0; a < components; a++) total[a] += ofFacets[place % conditions.length][first + a];
    });
    return total;
  });
  const sumOf = (list: Float64Array, a: number): number =>
    list.reduce((sum, flux, at) => sum + (at % components === a ? flux : 0), 0);
  return {
    ofBoundaries,
    ofConditions: ofFacets.map((list) => Array.from({ length: components }, (_, a) => sumOf(list, a))),
  };
}

/**
 * By unknown, where seams cross as at the corners of a box, and nothing is prescribed. Each side takes such a reaction whole,
 * since what crosses the other seams cancels between its own corners.
 */
function cornerReactions({ mesh, conditions, components }: Space, reactions: Float64Array): Map<number, number> {
  if (!mesh.twins) return new Map();
  const { across } = mesh.twins;
  const fixed = flagVertices(mesh, conditions, (condition) => condition.fixed);
  const isCorner = (vertex: number): boolean => {
    const sides = across.filter((side) => side.has(vertex));
    return (
      sides.length > 1 && sides.every((side) => sides.every((other) => other === side || side.has(other.get(vertex)!)))
    );
  };
  const unknowns = across
    .flatMap((side) => [...side.keys()].filter(isCorner))
    .flatMap((vertex) =>
      [...Array(components).keys()].filter((a) => !(fixed[vertex] & (1 << a))).map((a) => vertex * components + a),
    );
  return new Map(unknowns.map((unknown) => [unknown, reactions[unknown]]));
}

/** Finds the shares of `forEachSupport` once, to be visited as often as needed. */
function supportsOf(batches: Batches, condition: Condition): (visit: CornerVisit) => void {
  const [places, shares] = [new IntList(), new RealList()];
  forEachSupport(batches, condition, (member, unknown, ownShare, measure) => {
    places.push(member);
    places.push(unknown);
    shares.push(ownShare);
    shares.push(measure);
  });
  return (visit) => {
    for (let at = 0; at < places.length; at += 2)
      visit(places.items[at], places.items[at + 1], shares.items[at], shares.items[at + 1]);
  };
}

/** Visits the prescribed components at the vertices of edges, points and whole cells. */
function forEachPin(
  { mesh, components }: Space,
  { patch, fixed }: Condition,
  visit: (member: number, unknown: number) => void,
): void {
  const prescribed = setBits(fixed);
  for (let member = 0; member < patch.cells.length && fixed; member++) {
    const corners = maskCorners(patch.masks[member]);
    if (corners.length === mesh.dimension) continue;
    for (const k of corners)
      for (const a of prescribed)
        visit(member, mesh.cells[patch.cells[member] * (mesh.dimension + 1) + k] * components + a);
  }
}

/** The same on facets. A facet's own flux is that of its leaf, tested with the corner's hat function. */
function forEachSupport(batches: Batches, condition: Condition, visit: CornerVisit): void {
  const { patch } = condition;
  const fixed = condition.isPeriodic ? ~0 : condition.fixed;
  if (fixed === 0) return;
  batches.ofPatch(patch, (batch) => {
    const { workspace, programs, space } = batch.pass;
    const { group, dofs } = batch;
    const { width } = workspace;
    const corners = maskCorners(group.mask);
    if (corners.length !== space.mesh.dimension) return;
    const values = batch.forData();
    const { measure } = values.face;
    const fluxes = normalFluxes(batch).map((density) => workspace.products(programs.scaled, density, measure));
    const { weights, barycentric, count } = values.rule;
    const shareOf = (corner: number, a: number, c: number): number => {
      let sum = 0;
      for (const { data, points } of fluxes) {
        if (points === 1) sum += data[a * width + c] / corners.length;
        else
          for (let q = 0; q < count; q++)
            sum += weights[q] * barycentric[4 * q + corner] * data[(a * points + q) * width + c];
      }
      return sum;
    };
    const measures = values.mean(measure).data;
    for (let c = 0; c < group.count; c++) {
      for (let a = 0; a < space.components; a++) {
        if (!(fixed & (1 << a))) continue;
        for (const corner of corners)
          visit(
            group.members[c],
            dofs.data[corner * width + c] * space.components + a,
            shareOf(corner, a, c),
            measures[c],
          );
      }
    }
  });
}

/** Terms of the normal flux on a batch of facets. A coefficient that may jump is taken by its mean, as a facet may lie on the jump. */
function normalFluxes(batch: Batch): Rows[] {
  const { workspace, programs, space } = batch.pass;
  const { tangent, load, flux } = batch.equation;
  const values = batch.forData();
  const { normal } = values.face;
  const parts = tangent.filter(({ test }) => test === 1);
  const isTame = batch.group.degree > 1 && parts.every(({ field }) => !field.enclose?.().flaws);
  if (!isTame && !load.some(({ test }) => test === 1))
    return parts.map((part) =>
      workspace.products(programs.of(part).normalFlux, batch.meanOf(part), normal, values.solution(part.trial)),
    );
  const d = space.mesh.dimension;
  const products = Array.from({ length: space.components * d }, (_, row): Product => [
    Math.floor(row / d),
    row,
    row % d,
    0,
  ]);
  return [workspace.products(toProgram(space.components, products), values.sample(flux), normal)];
}

/** The Neumann or Robin flux, tested with the hat function of each corner. */
function visitGivenFlux(
  batch: Batch,
  { tangent, load }: Form,
  visit: (member: number, unknown: number, flux: number) => void,
): void {
  const { workspace, space, dofs, group } = batch;
  const [given, taken] = [load, tangent].map((parts) => {
    const rows = workspace.zeros(space.components * dofs.modes);
    // The gradients of the hat functions add up to nothing.
    for (const part of parts) if (part.test === 0) addTested(batch, part, dofs, rows);
    return rows.data;
  });
  for (const corner of maskCorners(group.mask)) {
    for (let c = 0; c < group.count; c++) {
      for (let a = 0; a < space.components; a++) {
        const at = (a * dofs.modes + corner) * workspace.width + c;
        visit(group.members[c], dofs.data[corner * workspace.width + c] * space.components + a, given[at] - taken[at]);
      }
    }
  }
}

/** Adds the owned leaves' part of what crosses an inner boundary: the mean of the fluxes on its two sides. */
export function addCrossing({ space, solution, isOwned }: Sampled, { sides }: Boundary, total: number[]): void {
  const { dimension } = space.mesh;
  sides?.forEach((side, k) =>
    withBatches(space, solution, (batches) =>
      batches.ofPatch(
        refinePatch(space.mesh, side),
        (batch) => {
          const values = batch.forData();
          const [flux, { normal, measure }] = [values.sample(batch.equation.flux), values.face];
          const { width } = batch.workspace;
          const at = ({ data, points }: Rows, row: number, q: number, c: number): number =>
            data[(row * points + (q % points)) * width + c];
          values.rule.weights.forEach((weight, q) => {
            for (let c = 0; c < batch.group.count; c++) {
              for (let row = 0; row < flux.count; row++)
                total[Math.floor(row / dimension)] +=
                  (0.5 - k) * weight * at(measure, 0, q, c) * at(flux, row, q, c) * at(normal, row % dimension, q, c);
            }
          });
        },
        isOwned,
      ),
    ),
  );
}
