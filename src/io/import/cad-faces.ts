import type { InitialMesh } from '../../mesh/initial.js';
import type { Face } from '../../mesh/shape.js';
import { Skin } from '../../mesh/topology/skin.js';

/** What a file says of the CAD model that it was meshed from. A face is an entity of one dimension less than the mesh. */
export interface Classification {
  /** For each of the file's cells, its entity. */
  readonly cellEntities?: Int32Array;
  /** By dimension: the lines and the triangles of the file, each as its corners and then its entity. */
  readonly members: readonly number[][];
  /** The entities of one dimension on whose closures a node lies. Absent where the file does not say. */
  entitiesAt?(node: number, dimension: number): readonly number[];
}

/** Without a CAD topology, an entity may be any set of facets. Gmsh cuts a circle into 7 or more, which turn by less. */
const CREASE = Math.cos((55 * Math.PI) / 180);

/** `origins` has the node of each vertex, and `vertexOf` the reverse. */
export function cadFaces(mesh: InitialMesh, cad: Classification, origins: Int32Array, vertexOf: Int32Array): Face[] {
  const { dimension } = mesh;
  const listed = cad.members[dimension - 1];
  const given = new Int32Array((listed.length / (dimension + 1)) * dimension);
  for (let at = 0; at < given.length; at++) given[at] = vertexOf[listed[at + ((at / dimension) | 0)]];
  const skin = new Skin(mesh, cad.cellEntities, given);
  const entities = new Array<number | undefined>(skin.count);
  skin.given.forEach((facet, member) => {
    if (facet >= 0) entities[facet] = listed[member * (dimension + 1) + dimension];
  });
  if (!cad.entitiesAt) {
    const isJoined = (f: number, g: number): boolean => entities[f] === entities[g] && skin.cosine(f, g) > CREASE;
    return skin
      .pieces((facet) => entities[facet] !== undefined, isJoined)
      .map((facets) => ({ facets: skin.verticesOf(facets) }));
  }

  const atVertex = (vertex: number): readonly number[] => cad.entitiesAt!(origins[vertex], dimension - 1);
  const doubts = new Map<number, readonly number[]>();
  for (let facet = 0; facet < skin.count; facet++) {
    if (entities[facet] !== undefined) continue;
    let common = atVertex(skin.vertices[facet * dimension]);
    for (let k = 1; k < dimension; k++) {
      const others = atVertex(skin.vertices[facet * dimension + k]);
      if (others !== common) common = common.filter((entity) => others.includes(entity));
    }
    if (common.length > 1) doubts.set(facet, common);
    else entities[facet] = common[0];
  }
  settle(skin, doubts, entities, atVertex);
  const byEntity = new Map<number, number[]>();
  entities.forEach((entity, facet) => {
    if (entity === undefined) return;
    if (!byEntity.has(entity)) byEntity.set(entity, []);
    byEntity.get(entity)!.push(facet);
  });
  return [...byEntity.values()].map((facets) => ({ facets: skin.verticesOf(facets) }));
}

/** A facet whose corners all lie on the rims of several faces goes to the one whose vertices are nearest to its plane. */
function settle(
  skin: Skin,
  doubts: ReadonlyMap<number, readonly number[]>,
  entities: (number | undefined)[],
  atVertex: (vertex: number) => readonly number[],
): void {
  const verticesOn = new Map([...doubts.values()].flat().map((entity): [number, number[]] => [entity, []]));
  for (const vertex of doubts.size > 0 ? new Set(skin.vertices) : []) {
    for (const entity of atVertex(vertex)) verticesOn.get(entity)?.push(vertex);
  }
  for (const [facet, candidates] of doubts) {
    const heights = candidates.map((entity) => {
      const vertices = verticesOn.get(entity)!;
      const step = Math.ceil(vertices.length / 64);
      let height = 0;
      for (let k = 0; k < vertices.length; k += step)
        height = Math.max(height, Math.abs(skin.heightOver(facet, vertices[k])));
      return height;
    });
    entities[facet] = candidates[heights.indexOf(Math.min(...heights))];
  }
}
