import type { RootGrid } from '../forest.js';
import { cellCentres, distance, hasVertex } from './cells.js';
import { select } from './select.js';

/** The facet-connected cells `order[start]` up to `order[end - 1]`, to be crossed from one vertex to another. */
export interface Region {
  readonly start: number;
  readonly end: number;
  readonly entry: number;
  readonly exit: number;
}

const OUTSIDE = 0;
const FIRST = 1;
const SECOND = 2;
const UNDECIDED = 3;

/**
 * Orders cells by recursive bisection. A region is cut by a plane into two facet-connected halves, one with its entry
 * and one with its exit, and a third vertex on the cut links them. A face always has such a vertex, so in three
 * dimensions the result is a through-vertex path. In two, the cut may be just the edge from the entry to the exit:
 * the path then takes the larger half, and the cells of the other are left as strays.
 */
export class Dissection {
  private readonly facets: number;
  private readonly centres: Float64Array;
  /** By cell. Cells that are not in the region at hand are OUTSIDE. */
  private readonly sides: Uint8Array;
  private readonly heights: Float64Array;
  /** By position in `order`: the sides under the best cut so far. */
  private readonly bestSides: Uint8Array;
  private readonly values: Float64Array;
  private readonly queue: Int32Array;
  /** The cells of the region that have its entry, and its exit. */
  private atEntry: number[] = [];
  private atExit: number[] = [];

  constructor(
    private readonly roots: RootGrid,
    private readonly neighbours: Int32Array,
    private readonly order: Int32Array,
  ) {
    const { count } = roots;
    this.facets = neighbours.length / count;
    this.centres = cellCentres(roots);
    this.sides = new Uint8Array(count);
    this.heights = new Float64Array(count);
    this.bestSides = new Uint8Array(count);
    this.values = new Float64Array(count);
    this.queue = new Int32Array(count);
  }

  /** Reorders the cells of a region, and reports each position that is on the path. */
  arrange(whole: Region, put: (position: number, entry: number, exit: number) => void): void {
    const waiting = [whole];
    for (let region = waiting.pop(); region; region = waiting.pop()) {
      if (region.end - region.start > 1) waiting.push(...this.bisect(region));
      else put(region.start, region.entry, region.exit);
    }
  }

  private bisect(region: Region): Region[] {
    const { order, sides, bestSides, queue } = this;
    const { start, end, entry, exit } = region;
    this.atEntry = this.cellsAt(region, entry);
    this.atExit = this.cellsAt(region, exit);
    if (this.atEntry.length === 1 && this.atExit.length === 1 && this.atEntry[0] === this.atExit[0]) {
      return [{ ...region, exit: this.otherExit(region) }];
    }

    let least = Infinity;
    let link = -1;
    for (let direction = 0; direction <= this.roots.dimension; direction++) {
      this.cutByPlane(region, direction);
      if (link >= 0 && this.rateCut(region) >= least) continue;
      this.connectHalves(region);
      const vertex = this.chooseLink(region);
      // A cut with no link is the last resort.
      const rating = this.rateCut(region) + (vertex < 0 ? this.facets : 0);
      if (rating >= least) continue;
      least = rating;
      link = vertex;
      for (let at = start; at < end; at++) bestSides[at] = sides[order[at]];
    }

    let middle = start;
    let moved = 0;
    for (let at = start; at < end; at++) {
      sides[order[at]] = OUTSIDE;
      if (bestSides[at] === FIRST) order[middle++] = order[at];
      else queue[moved++] = order[at];
    }
    for (let k = 0; k < moved; k++) order[middle + k] = queue[k];
    if (link < 0) return [middle - start < moved ? { ...region, start: middle } : { ...region, end: middle }];
    return [
      { start, end: middle, entry, exit: link },
      { start: middle, end, entry: link, exit },
    ];
  }

  /** One quadrilateral or hexahedron can be alone at both the entry and the exit. The path must then leave by a jump. */
  private otherExit({ start }: Region): number {
    const { cells, kind } = this.roots;
    const cell = this.order[this.order[start] === this.atEntry[0] ? start + 1 : start];
    return cells[kind.corners * cell];
  }

  private cellsAt({ start, end }: Region, vertex: number): number[] {
    const found = [];
    for (let at = start; at < end; at++) if (hasVertex(this.roots, this.order[at], vertex)) found.push(this.order[at]);
    return found;
  }

  /**
   * Cuts across an axis or, as the last direction, across the line from entry to exit. The plane is as near to the
   * median as it can be with the entry on one side and the exit on the other.
   */
  private cutByPlane({ start, end, entry, exit }: Region, direction: number): void {
    const { order, sides, heights, values, centres } = this;
    const { dimension, coordinates } = this.roots;
    const normal = [0, 0, 0];
    for (let axis = 0; axis < dimension; axis++) {
      const along = coordinates[dimension * exit + axis] - coordinates[dimension * entry + axis];
      if (direction === dimension) normal[axis] = along;
      else if (direction === axis) normal[axis] = along < 0 ? -1 : 1;
    }
    const [x, y, z] = normal;
    for (let at = start; at < end; at++) {
      const cell = order[at];
      values[at - start] = heights[cell] =
        x * centres[3 * cell] + y * centres[3 * cell + 1] + z * centres[3 * cell + 2];
    }
    const median = select(values, end - start, (end - start - 1) >> 1);
    const low = heights[this.extreme(this.atEntry, -1)];
    const high = heights[this.extreme(this.atExit, 1)];
    const level = median >= low && median < high ? median : (low + high) / 2;
    for (let at = start; at < end; at++) sides[order[at]] = heights[order[at]] <= level ? FIRST : SECOND;
  }

  /** The highest (sign 1) or lowest (sign -1) of some cells; `except` only if there is no other. */
  private extreme(cells: number[], sign: number, except = -1): number {
    let best = cells[0];
    for (const cell of cells) {
      if (cell !== except && (best === except || sign * (this.heights[cell] - this.heights[best]) > 0)) best = cell;
    }
    return best;
  }

  /** The facets on the cut over the product of the sizes, which favours short and even cuts. */
  private rateCut({ start, end }: Region): number {
    const { order, sides, neighbours, facets } = this;
    let size = 0;
    let cut = 0;
    for (let at = start; at < end; at++) {
      const cell = order[at];
      if (sides[cell] !== FIRST) continue;
      size++;
      for (let k = facets * cell; k < facets * (cell + 1); k++) {
        if (neighbours[k] >= 0 && sides[neighbours[k]] === SECOND) cut++;
      }
    }
    return cut === 0 ? 0 : cut / (size * (end - start - size));
  }

  /**
   * The second half becomes all that the exit can reach without crossing the entry's component of the first. What is
   * left hangs on that component, so both halves are connected.
   */
  private connectHalves({ start, end }: Region): void {
    const { order, sides } = this;
    let last = this.extreme(this.atExit, 1);
    const first = this.extreme(this.atEntry, -1, last);
    if (first === last) last = this.extreme(this.atExit, 1, first);

    sides[last] = SECOND;
    for (let at = start; at < end; at++) if (sides[order[at]] === FIRST) sides[order[at]] = UNDECIDED;
    this.flood(first, FIRST);
    for (let at = start; at < end; at++) if (sides[order[at]] === SECOND) sides[order[at]] = UNDECIDED;
    this.flood(last, SECOND);
    for (let at = start; at < end; at++) if (sides[order[at]] === UNDECIDED) sides[order[at]] = FIRST;
  }

  private flood(seed: number, side: number): void {
    const { sides, neighbours, facets, queue } = this;
    sides[seed] = side;
    queue[0] = seed;
    for (let head = 0, tail = 1; head < tail; head++) {
      for (let k = facets * queue[head], stop = k + facets; k < stop; k++) {
        const other = neighbours[k];
        if (other < 0 || sides[other] !== UNDECIDED) continue;
        sides[other] = side;
        queue[tail++] = other;
      }
    }
  }

  /** The vertex on the cut that is farthest from the entry and the exit, which leaves room for the next cuts; or -1. */
  private chooseLink({ start, end, entry, exit }: Region): number {
    const { order, sides, neighbours, facets } = this;
    const { cells, kind } = this.roots;
    let link = -1;
    let farthest = -1;
    for (let at = start; at < end; at++) {
      const cell = order[at];
      if (sides[cell] !== FIRST) continue;
      for (let k = facets * cell; k < facets * (cell + 1); k++) {
        if (neighbours[k] < 0 || sides[neighbours[k]] !== SECOND) continue;
        for (let corner = 0; corner < kind.corners; corner++) {
          const vertex = cells[kind.corners * cell + corner];
          if (vertex === entry || vertex === exit || !hasVertex(this.roots, neighbours[k], vertex)) continue;
          const room = distance(this.roots, vertex, entry) * distance(this.roots, vertex, exit);
          if (room <= farthest) continue;
          farthest = room;
          link = vertex;
        }
      }
    }
    return link;
  }
}
