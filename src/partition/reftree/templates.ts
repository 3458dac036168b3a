import type { ElementKind } from '../forest.js';

/**
 * The order of children. A passage is the way in which the curve crosses an element: its state, in-vertex and
 * out-vertex, numbered by `passageOf`.
 */
export interface Templates {
  /** At `children * passage + step`: the child that is visited at that step. */
  readonly children: Int32Array;
  /** At the same place: that child's passage. */
  readonly passages: Int32Array;
}

/** One path through the children. */
interface Template {
  readonly children: number[];
  readonly passages: number[];
}

/** Eight children have far too many paths to compare them all. Two children have at most six. */
const MAX_CANDIDATES = 6;
/** Templates are compared on uniform refinements of up to this many leaves. */
const TRIAL_LEAVES = 512;

export function passageOf({ corners }: ElementKind, state: number, entry: number, exit: number): number {
  return (state * corners + entry) * corners + exit;
}

/**
 * Finds for every passage a through-vertex path of the children from the in-vertex to the out-vertex (Mitchell,
 * section 3.3). Among such paths it prefers those whose curve most often steps through a facet. `roughness` is, for
 * each passage, the fraction of steps that do not.
 */
export function deriveTemplates(kind: ElementKind): Templates & { readonly roughness: Float64Array } {
  const { stateCount, corners, children } = kind;
  const count = stateCount * corners * corners;
  const templates = { children: new Int32Array(count * children), passages: new Int32Array(count * children) };
  const adopt = (passage: number, template: Template): void => {
    templates.children.set(template.children, children * passage);
    templates.passages.set(template.passages, children * passage);
  };
  const candidates = Array.from({ length: count }, (_, passage) => findPaths(kind, passage));
  candidates.forEach((paths, passage) => paths.length > 0 && adopt(passage, paths[0]));

  const passages = [...candidates.keys()].filter((passage) => candidates[passage].length > 0);
  const measure = roughnessMeter(kind, templates, passages);
  const total = (): number => measure().reduce((sum, value) => sum + value, 0);
  let least = total();
  for (let before = Infinity; least < before;) {
    before = least;
    for (const passage of passages) {
      const paths = candidates[passage];
      for (let k = 1; k < paths.length; k++) {
        adopt(passage, paths[k]);
        const trial = total();
        if (trial < least) [least, paths[0], paths[k]] = [trial, paths[k], paths[0]];
      }
      adopt(passage, paths[0]);
    }
  }
  return { ...templates, roughness: measure() };
}

/** Paths for one passage, among those with the fewest steps between children that share no facet. */
function findPaths(kind: ElementKind, passage: number): Template[] {
  const { corners, children } = kind;
  const exit = passage % corners;
  const entry = Math.floor(passage / corners) % corners;
  const state = Math.floor(passage / corners ** 2);
  if (entry === exit) return [];
  const vertices = Array.from({ length: children }, (_, child) => {
    const start = (children * state + child) * corners;
    return [...kind.childVertices.subarray(start, start + corners)];
  });
  const shareFacet = vertices.map((a) =>
    vertices.map((b) => a.filter((v) => b.includes(v)).length >= kind.facetCorners),
  );

  const paths: Template[] = [];
  const extend = (path: Template, vertex: number, allowance: number): void => {
    if (path.children.length === children && vertex === exit) paths.push(path);
    const last = path.children.at(-1);
    vertices.forEach((own, child) => {
      const left = last === undefined || shareFacet[last][child] ? allowance : allowance - 1;
      if (left < 0 || path.children.includes(child) || !own.includes(vertex)) return;
      const visited = [...path.children, child];
      const canEnd = vertices.some((other, k) => !visited.includes(k) && other.includes(exit));
      if (!canEnd && visited.length < children) return;
      own.forEach((next, corner) => {
        if (next === vertex || paths.length === MAX_CANDIDATES) return;
        const step = passageOf(kind, kind.childStates[children * state + child], own.indexOf(vertex), corner);
        extend({ children: visited, passages: [...path.passages, step] }, next, left);
      });
    });
  };
  for (let allowance = 0; allowance < children; allowance++) {
    extend({ children: [], passages: [] }, entry, allowance);
    if (paths.length > 0) return paths;
  }
  throw new Error(`No path leads through the children of state ${state} from vertex ${entry} to vertex ${exit}.`);
}

/** Returns a function that measures the roughness of the templates as they then stand. */
function roughnessMeter(kind: ElementKind, templates: Templates, passages: number[]): () => Float64Array {
  const { corners, children, facetCorners } = kind;
  const depth = Math.round(Math.log(TRIAL_LEAVES) / Math.log(children));
  const count = templates.children.length / children;
  // A vertex is known by its value under one generic linear function. With these integers the means are exact.
  const generic = Float64Array.from({ length: corners }, (_, k) => Math.floor(2 ** 30 * Math.sqrt(k + Math.PI)));
  const [before, after] = [new Float64Array(corners), new Float64Array(corners)];
  const points = new Float64Array(corners + kind.newVertices.length);

  /** Replaces the vertices of an element by those of the child at one step, and returns that child's passage. */
  function descend(element: Float64Array, passage: number, step: number): number {
    for (let k = 0; k < corners; k++) points[k] = element[k];
    for (let k = corners; k < points.length; k++) {
      const ends = kind.newVertices[k - corners];
      points[k] = 0;
      for (const end of ends) points[k] += element[end] / ends.length;
    }
    const row = children * Math.floor(passage / (corners * corners)) + templates.children[children * passage + step];
    for (let k = 0; k < corners; k++) element[k] = points[kind.childVertices[row * corners + k]];
    return templates.passages[children * passage + step];
  }

  /** Adds 1 at each level at which the leaves on either side of a step between children share no facet. */
  function addBreaks(breaks: Float64Array, passage: number, step: number): void {
    for (let k = 0; k < corners; k++) before[k] = after[k] = generic[k];
    let last = descend(before, passage, step - 1);
    let first = descend(after, passage, step);
    for (let level = 0; level < depth; level++) {
      let shared = 0;
      for (let j = 0; j < corners; j++) for (let k = 0; k < corners; k++) if (before[j] === after[k]) shared++;
      if (shared < facetCorners) breaks[level * count + passage]++;
      last = descend(before, last, children - 1);
      first = descend(after, first, 0);
    }
  }

  return () => {
    const breaks = new Float64Array(depth * count);
    for (const passage of passages) for (let step = 1; step < children; step++) addBreaks(breaks, passage, step);
    const roughness = new Float64Array(count);
    for (let level = 1; level < depth; level++) {
      for (const passage of passages) {
        for (let step = 0; step < children; step++) {
          breaks[level * count + passage] +=
            breaks[(level - 1) * count + templates.passages[children * passage + step]];
        }
        roughness[passage] += breaks[level * count + passage] / children ** (level + 1) / (depth - 1);
      }
    }
    return roughness;
  };
}
