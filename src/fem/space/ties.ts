// Vectors on a periodic mesh have an entry on each side of a seam. A function has equal coefficients there, but for its jumps,
// and the equations of twins are added into one.
import { InputError } from '../../base/errors.js';
import { FIRST_UNKNOWN } from '../form/equation.js';
import type { Tie } from './dof-map.js';
import type { Space } from './space.js';

/** Moves the `width` values of each twin to its leader, which adds them. */
export function addToLeaders(ties: readonly Tie[], values: Float64Array, width: number): void {
  for (const [dof, leader] of ties) {
    for (let k = 0; k < width; k++) values[leader * width + k] += values[dof * width + k];
    values.fill(0, dof * width, (dof + 1) * width);
  }
}

export function copyFromLeaders(
  ties: readonly Tie[],
  values: Float64Array | Int32Array | Uint8Array,
  width: number,
): void {
  for (const [dof, leader] of ties) values.copyWithin(dof * width, leader * width, (leader + 1) * width);
}

/** Makes a function periodic, with the model's jumps. A prescribed value holds for its twins too, which become prescribed. */
export function makePeriodic(space: Space, solution: Float64Array, prescribed: Int32Array): void {
  const { components, dofs } = space;
  const offsets = offsetsOf(space);
  const offsetAt = (dof: number, a: number): number => offsets.get(dof)?.[a] ?? 0;
  const given = dofs.ties.map(([dof]) => prescribed[dof]);
  for (const [dof, leader] of dofs.ties) {
    for (let a = 0; a < components; a++) {
      if (prescribed[dof] & ~prescribed[leader] & (1 << a))
        solution[leader * components + a] = solution[dof * components + a] - offsetAt(dof, a);
    }
    prescribed[leader] |= prescribed[dof];
  }
  dofs.ties.forEach(([dof, leader], k) => {
    for (let a = 0; a < components; a++) {
      if (!(given[k] & (1 << a))) solution[dof * components + a] = solution[leader * components + a] + offsetAt(dof, a);
    }
    prescribed[dof] = prescribed[leader];
  });
}

/** For each vertex on a seam, by how much the solution there exceeds that at its leader. */
function offsetsOf({ mesh: { twins }, model, components }: Space): Map<number, Float64Array> {
  const offsets = new Map<number, Float64Array>();
  if (!twins || !model.jumps) return offsets;
  const jumps = model.jumps.map((field) => {
    const jump = new Float64Array(components);
    field.evaluate(new Float64Array(FIRST_UNKNOWN), jump);
    return jump;
  });
  const largest = Math.max(...jumps.flatMap((jump) => [...jump].map(Math.abs)));
  for (const side of twins.across)
    for (const vertex of side.keys()) offsets.set(twins.leaders[vertex], new Float64Array(components));
  for (const [vertex, offset] of offsets) {
    twins.across.forEach((side, k) => {
      const twin = side.get(vertex);
      if (twin === undefined) return;
      const beyond = offset.map((value, a) => value + (k & 1 ? -1 : 1) * jumps[k >> 1][a]);
      if (!offsets.has(twin)) offsets.set(twin, beyond);
      if (offsets.get(twin)!.some((value, a) => Math.abs(value - beyond[a]) > 1e-9 * largest))
        throw new InputError('The periodic jumps contradict each other: around a corner, they must add up to 0.');
    });
  }
  return offsets;
}
