import { setBits } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import type { Communicator } from '../comm/communicator.js';
import {
  type Concentration,
  concentrationsOf,
  fadingWeights,
  memberVertices,
  reachOn,
} from '../estimate/concentrated.js';
import type { Condition, Model } from '../fem/form/model.js';
import { maskCorners } from '../mesh/topology/patches.js';
import { balancedReactions } from '../post/fluxes.js';
import type { Solved } from '../post/solved.js';
import { checkSupports } from '../solve/null-space/supports.js';

/** A support with a smaller share of all forces only takes out a constant or a rigid motion. The second is for a solve that stops early. */
const IDLE = [1e-4, 3e-2];
/** A support that would shift load keeps a width: within this share of the reach, nothing is marked. */
const CORE = 0.5;
/** More points than this are not tried one by one: some of them are redundant. */
const MOST_PINS = 12;

/** Names the loads and supports of a model that act on points, or on lines in space, and fades the norm towards them. */
export class Concentrations {
  /** Why no tolerance can be met, if the solution has no limit that the supports hold. */
  obstacle?: string;
  private readonly active: Concentration[] = [];
  private idle: Concentration[];
  private isFirst = true;

  constructor(
    private readonly model: Model,
    private readonly comm: Communicator,
    private readonly warn: (message: string) => void,
  ) {
    this.idle = concentrationsOf(model);
  }

  /** Collective. By leaf, the weights of squared errors, unless all are 1. */
  async weightsFor(solved: Solved): Promise<Float64Array | undefined> {
    if (this.idle.length > 0) {
      const forces = await this.forcesOn(solved);
      const places = this.idle;
      this.idle = places.filter((place, index) => !this.activate(place, forces[index]));
      this.isFirst = false;
    }
    return this.active.length > 0 ? fadingWeights(this.model.mesh, this.active, solved.space.mesh) : undefined;
  }

  /** `loaded` has a bit for each component in which the place has a reaction. */
  private activate(place: Concentration, loaded: number): boolean {
    const { model } = this;
    const { form, label } = model.conditions[place.condition];
    if (!form && loaded === 0) return false;
    const what = place.isLine ? 'a line' : 'a point';
    const isSpring = Boolean(form?.tangent.length);
    const fading = `Errors within ${Number(reachOn(model.mesh).toPrecision(2))} of it count for less, so that refinement does not spend itself there.`;
    const cure = `Put the rule on ${model.mesh.dimension === 2 ? 'a short piece of boundary, or a small hole' : 'a small face'}.`;
    // Whether refining it would shift load along it, or to other supports, for ever.
    let shifts = false;
    if (loaded === 0 && !isSpring) {
      this.warn(
        `${label}: a load on ${what} has infinite energy, and the solution is infinite there. Both grow with refinement, while results away from it converge. ${fading}`,
      );
    } else if (isRedundant(model, place, loaded)) {
      this.warn(
        `${label}: ${isSpring ? 'a spring' : 'a value that is fixed'} on ${what} holds nothing as the mesh is refined: its reaction falls slowly to 0, so all results depend on the mesh. ${cure} ${fading}`,
      );
      shifts = true;
    } else {
      const [values, slopes] = model.rigid ? ['Displacements', 'stresses'] : ['Values', 'gradients'];
      this.warn(
        `${label}: a support on ${what} carries load, and acts like one as wide as its cells. ${values} and the energy grow without bound as those shrink, so trust only reactions, and ${slopes} away from it. ${fading}`,
      );
      shifts = place.isLine;
    }
    if (shifts)
      this.obstacle ??= `the estimate meets it, but the results depend on the size of the cells at ${label}, which acts on ${what}. ${cure}`;
    this.active.push({ ...place, core: shifts ? CORE : 0 });
    return true;
  }

  /** For each idle place, the bits of the components in which it carries load. One that a facet holds too carries none. */
  private async forcesOn(solved: Solved): Promise<number[]> {
    const { space, localMesh, load } = solved;
    const { components, mesh, conditions } = space;
    const reactions = await balancedReactions(solved, this.comm);
    const [onFacets, isOwned] = [
      new Int32Array(mesh.vertexCount),
      (v: number) => localMesh.vertexOwners[v] === localMesh.rank,
    ];
    const members = conditions.map(({ patch, fixed }) => (fixed ? memberVertices(mesh, patch) : []));
    members.forEach((list, index) => {
      for (const vertices of list)
        if (vertices.length === mesh.dimension) for (const v of vertices) onFacets[v] |= conditions[index].fixed;
    });
    let total = 0;
    for (let i = 0; i < mesh.vertexCount * components; i++)
      if (isOwned(Math.floor(i / components))) total += Math.abs(reactions[i]) + Math.abs(load[i]);
    const sums = this.idle.flatMap(({ condition, isLine }) => {
      const vertices = new Set(members[condition].filter(({ length }) => length === (isLine ? 2 : 1)).flat());
      return Array.from({ length: components }, (_, a) =>
        [...vertices]
          .filter((v) => isOwned(v) && conditions[condition].fixed & ~onFacets[v] & (1 << a))
          .reduce((sum, v) => sum + Math.abs(reactions[v * components + a]), 0),
      );
    });
    const all = await this.comm.reduce([...sums, total], 'sum');
    // Without any load, the reactions are rounding errors.
    const isStrained = solved.energy > 1e-20 * Math.abs(solved.diagonalEnergy);
    const least = isStrained ? IDLE[this.isFirst ? 0 : 1] * all[sums.length] : Infinity;
    return this.idle.map((_, index) =>
      all
        .subarray(index * components, (index + 1) * components)
        .reduce((bits, sum, a) => bits | (Number(sum > least) << a), 0),
    );
  }
}

/** Whether the rest would hold as much without one of its points, or without the whole line, in a component that carries load. */
function isRedundant(model: Model, { condition, isLine, patch }: Concentration, loaded: number): boolean {
  if (!isLine && patch.cells.length > MOST_PINS) return true;
  const own = model.conditions[condition];
  const freedomOf = (weakened: Model): number => checkSupports(weakened).pieces.flatMap(({ pins }) => pins).length;
  const floating = freedomOf(model);
  const isHeldWithout = (isDropped: (cell: number, mask: number) => boolean, bits: number): boolean => {
    const share = (dropped: boolean): Condition['patch'] => {
      const isKept = (_: number, k: number): boolean => isDropped(own.patch.cells[k], own.patch.masks[k]) === dropped;
      return { cells: own.patch.cells.filter(isKept), masks: own.patch.masks.filter(isKept) };
    };
    const weakened = [
      { ...own, patch: share(false) },
      { patch: share(true), fixed: own.fixed & ~bits, label: own.label },
    ];
    try {
      return freedomOf({ ...model, conditions: model.conditions.toSpliced(condition, 1, ...weakened) }) === floating;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const supports = isLine
    ? [(_: number, mask: number) => maskCorners(mask).length === 2]
    : Array.from(patch.cells, (own, k) => (cell: number, mask: number) => cell === own && mask === patch.masks[k]);
  const components = loaded ? setBits(loaded).map((a) => 1 << a) : [0];
  return supports.some((isDropped) => components.some((bits) => isHeldWithout(isDropped, bits)));
}
