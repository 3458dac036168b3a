import { type Edges, findEdges } from '../mesh/edges.js';
import type { Mesh } from '../mesh/mesh.js';
import { refinePatch } from '../mesh/patches.js';
import { rootOfLeaf } from '../mesh/tree.js';
import { type Equation, equationOf } from './laws.js';
import type { Condition, Model } from './model.js';
import { gaussRule, type Rule } from './quadrature.js';

/** Linear elements for a model on one mesh. Unknown `vertex * components + k` is component k at that vertex. */
export interface Space {
  readonly model: Model;
  readonly mesh: Mesh;
  readonly edges: Edges;
  readonly components: number;
  /** By material. */
  readonly equations: readonly Equation[];
  /** The model's conditions, with their patches on this mesh's leaves. */
  readonly conditions: readonly Condition[];
  /** Of the quadrature for data that is not constant. */
  readonly degree: number;
  /** That quadrature, by dimension: on points, edges, and so on. */
  readonly rules: readonly Rule[];
}

/** `elements` counts the whole mesh, so that all ranks integrate alike. A coarse mesh can afford, and needs, a high degree. */
export function createSpace(model: Model, mesh: Mesh, elements: number): Space {
  const cost = elements * (mesh.dimension === 2 ? 1 : 4);
  const degree = cost < 2_000 ? 11 : cost < 40_000 ? 5 : 3;
  return {
    model,
    mesh,
    edges: findEdges(mesh),
    components: model.components,
    equations: model.materials.map((material) => equationOf(material, mesh.dimension)),
    conditions: model.conditions.map((condition) => ({ ...condition, patch: refinePatch(mesh, condition.patch) })),
    degree,
    rules: Array.from({ length: mesh.dimension + 1 }, (_, d) =>
      gaussRule(d, d < mesh.dimension ? Math.max(degree, 5) : degree),
    ),
  };
}

export function forEachLeaf(space: Space, visit: (leaf: number, equation: Equation) => void): void {
  const { rootStart, roots } = space.mesh;
  for (let root = 0; root < roots.count; root++) {
    const equation = space.equations[space.model.cellMaterials[root]];
    for (let leaf = rootStart[root]; leaf < rootStart[root + 1]; leaf++) visit(leaf, equation);
  }
}

export function equationAt(space: Space, leaf: number): Equation {
  return space.equations[space.model.cellMaterials[rootOfLeaf(space.mesh, leaf)]];
}
