import { runStudy } from '../../study/run.js';
import type { Phase } from '../../adapt/results.js';
import { runLocal } from '../../comm/transports/local.js';
import type { Model } from '../../fem/form/model.js';
import type { Mesh } from '../../mesh/mesh.js';
import { rootMesh } from '../../mesh/refine/refinement.js';
import { labelBaseMesh } from '../../mesh/refine/base-mesh.js';
import { partitioners } from '../../partition/registry.js';
import { bindModel } from '../../problem/bind/bind.js';
import { multigridSolver } from '../../solve/multigrid/multigrid.js';
import { MemoryForecast } from '../load/forecast.js';
import { checkMemory, machineMemory, outOfMemory } from '../load/memory.js';
import type { Job } from '../rank-program.js';
import { estimatorOfJob } from '../plug-ins/user-modules.js';
import { createMemory } from '../../base/memory.js';
import { InputError } from '../../base/errors.js';
import { degreeSettings } from '../load/loaded-problem.js';
import { typicalDegree } from '../options/option-table.js';

/** The last mesh of an adaptive solve with multigrid on one rank, and the model on it. */
export async function chooseMesh(
  { spec, mesh, options }: Job,
  { warn, onPhase }: { warn(message: string): void; onPhase?(phase: Phase): void },
): Promise<{ model: Model; mesh: Mesh }> {
  const memory = machineMemory();
  checkMemory(options, mesh, memory, warn);
  if (options.degree === 'auto')
    throw new InputError('compare needs one degree for all elements. Give --degree a number.');
  if (spec.time ?? spec.eigen) throw new InputError('compare needs a steady problem: leave out "time" and "eigen".');
  const model = (parameters = {}): Model => bindModel(spec, mesh, { parameters, degree: typicalDegree(options), warn });

  // To solve on a large initial mesh, only to learn that it is the last, could cost more than all the cases.
  const isLast =
    options.maxPhases === 1 || mesh.coordinates.length / mesh.dimension >= (options.maxVertices ?? Infinity);
  const first = isLast && !spec.steps ? model() : undefined;
  if (first?.curved.length === 0 && !mesh.shape) return { model: first, mesh: rootMesh(labelBaseMesh(first.mesh)) };

  const phases: Phase[] = [];
  const forecast = new MemoryForecast(options, mesh, memory);
  const watch = (phase: Phase): void => {
    onPhase?.(phase);
    phases.push(phase);
    const shortage = forecast.shortage(phases);
    if (shortage) throw outOfMemory(phase, shortage);
  };
  const estimator = await estimatorOfJob({ spec, mesh, options });
  const settings = {
    ...options,
    ...degreeSettings(options),
    trueError: false,
    isForMesh: true,
    estimator,
    partitioner: partitioners[0],
    solver: multigridSolver,
    mayGiveWay: true,
  };
  const task = { model, remember: createMemory(), probes: [], steps: spec.steps };
  const [last] = await runLocal(1, (comm) =>
    runStudy(task, settings, comm, { warn, onPhase: watch }, async (run) => {
      if (run.outOfMemory) throw outOfMemory(phases.at(-1)!);
      return { model: run.solved.space.model, mesh: run.solved.localMesh.mesh };
    }),
  );
  return last;
}
