/** One way to refine one shape of element, as tables. */
export interface ElementKind {
  readonly corners: number;
  /** The corners of one facet. */
  readonly facetCorners: number;
  readonly children: number;
  readonly stateCount: number;
  /** For each vertex that refinement adds, the corners of which it is the mean. They are numbered from `corners` up. */
  readonly newVertices: readonly (readonly number[])[];
  /** At `(children * state + child) * corners + k`: a corner of the parent, or a new vertex. */
  readonly childVertices: Uint8Array;
  /** At `children * state + child`. */
  readonly childStates: Uint8Array;
}

/** The initial elements. They are the same on every rank. */
export interface RootGrid {
  readonly kind: ElementKind;
  readonly dimension: number;
  readonly count: number;
  /** `dimension` numbers a vertex. */
  readonly coordinates: Float64Array;
  /** `kind.corners` vertices an element. */
  readonly cells: Int32Array;
  readonly states: Uint8Array;
  /** For each element and each of its facets, the element on the other side, or -1. */
  neighbours(): Int32Array;
}

/**
 * A rank's refinement trees, one for each root, with nodes and leaves in pre-order. Each leaf of the global forest is
 * owned by one rank. A local leaf that this rank does not own may stand for a whole subtree.
 */
export interface Forest {
  readonly roots: RootGrid;
  /** The node that follows the subtree of `node`. A leaf is followed by `node + 1`. */
  subtreeEnd(node: number): number;
  /** For each leaf, and for the end, how many of the leaves before it this rank owns. */
  readonly ownedBefore: Int32Array;
  /** Leaf l carries the items `itemStart[l]` up to `itemStart[l + 1] - 1`. Only owned leaves carry any. */
  readonly itemStart: Int32Array;
  /** For each node, work beyond that of the items; 0 at a leaf. The ranks that own leaves below a node agree on it. */
  readonly nodeWeights?: Float64Array;
}
