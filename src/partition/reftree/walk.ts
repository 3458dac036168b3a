import type { Forest } from '../forest.js';
import type { Templates } from './templates.js';

/** The numbers that describe a node on the stack. */
const FRAME = 6;

/** A depth-first traversal in the order of the curve, which goes below a node only when told to. */
export class Walk {
  node = 0;
  /** The node's leaves in memory are `firstLeaf` up to `endLeaf - 1`. */
  firstLeaf = 0;
  endLeaf = 0;
  passage = 0;
  /** The weight of the interior nodes that the curve enters just before this one. */
  carried = 0;
  /** Below the node at which the walk started. */
  depth = 0;
  /** Which child of its parent the node is, in memory. */
  child = 0;

  private readonly stack: number[] = [];
  private top = 0;

  constructor(
    private readonly forest: Forest,
    private readonly templates: Templates,
  ) {}

  /** Adds a node, to be visited before those that are waiting. */
  push(node: number, firstLeaf: number, passage: number, carried = 0, depth = 0, child = 0): void {
    const { stack, top } = this;
    stack[top] = node;
    stack[top + 1] = firstLeaf;
    stack[top + 2] = passage;
    stack[top + 3] = carried;
    stack[top + 4] = depth;
    stack[top + 5] = child;
    this.top += FRAME;
  }

  /** Moves to the next node, if there is one. */
  next(): boolean {
    if (this.top === 0) return false;
    const { stack } = this;
    const top = (this.top -= FRAME);
    this.node = stack[top];
    this.firstLeaf = stack[top + 1];
    this.passage = stack[top + 2];
    this.carried = stack[top + 3];
    this.depth = stack[top + 4];
    this.child = stack[top + 5];
    this.endLeaf = this.firstLeaf + leavesBelow(this.forest, this.node);
    return true;
  }

  /** Makes the children of this node the next to be visited. */
  descend(): void {
    const { forest, templates } = this;
    const { children } = forest.roots.kind;
    for (let step = children - 1; step >= 0; step--) {
      const at = children * this.passage + step;
      const child = templates.children[at];
      let node = this.node + 1;
      let leaf = this.firstLeaf;
      for (let elder = 0; elder < child; elder++) {
        leaf += leavesBelow(forest, node);
        node += forest.sizes[node];
      }
      const carried = step === 0 ? this.carried + (forest.nodeWeights?.[this.node] ?? 0) : 0;
      this.push(node, leaf, templates.passages[at], carried, this.depth + 1, child);
    }
  }
}

export function leavesBelow({ sizes, roots }: Forest, node: number): number {
  return sizes[node] - (sizes[node] - 1) / roots.kind.children;
}
