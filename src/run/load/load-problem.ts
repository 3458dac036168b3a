import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse } from 'node:path';
import { InputError } from '../../base/errors.js';
import { checkMesh } from '../../mesh/check/check-mesh.js';
import { readText } from '../../io/files.js';
import { readMesh, type MeshFile } from '../../io/read-mesh.js';
import { suggest } from '../../problem/messages.js';
import type { Problem } from '../../problem/document/object.js';
import { parseProblem, parseProblemObject } from '../../problem/document/parse.js';
import type { ProblemSpec } from '../../problem/spec.js';
import { builtIns } from './built-ins.js';
import { writtenOptions } from '../options/option-checks.js';
import { type SolveOptions, stoppingRules } from '../options/option-table.js';
import { resolveOptions, threadCount, type WantedOptions } from '../options/options.js';
import { partFileOfJob } from '../plug-ins/resolve-partitioner.js';
import { savedGeometry, savedRanks } from '../write/checkpoints.js';
import { autoRanks, likelyThreads } from './auto-ranks.js';
import { usableCores } from './limits.js';
import { machineMemory } from './memory.js';
import { type Job, createRankProgram } from '../rank-program.js';
import { asExpressions, type LoadedProblem, type UserObjects, withNames, leaningOf } from './loaded-problem.js';
import { defaultPartitioner } from '../../adapt/balance.js';
import { sharedMesh } from '../threads/shared-mesh.js';
import type { InitialMesh } from '../../mesh/initial.js';
import { withGeometry } from '../../shape/recover.js';
import { splitSlivers } from '../../shape/slivers.js';
import type { Solution } from '../../post/solution.js';
import { runLocal } from '../../comm/transports/local.js';
import { withSeams } from '../../problem/meshes/periodic.js';

/** Both stand for some 25,000 tetrahedra. */
const [LARGE_FILE_BYTES, LARGE_MESH_CORNERS] = [1e6, 1e5];

export interface LoadedJob {
  readonly title: string;
  readonly job: Job;
  /** Every file that was read. */
  readonly inputs: string[];
}

/** Told before the mesh is read. */
export interface LoadListener {
  onLargeInput?(): void;
  /** How many threads the run is likely to have. */
  onThreads?(count: number): void;
}

/** A problem before it is parsed. Paths in it are relative to the folder of `path`. */
interface Source {
  readonly path: string;
  readonly files: string[];
  parse(set: SolveOptions['set']): Promise<ProblemSpec>;
}

export async function loadProblem(
  problem: string | Problem,
  overrides: SolveOptions,
  warn: (message: string) => void,
  userObjects: UserObjects = {},
  { onLargeInput, onThreads }: LoadListener = {},
): Promise<LoadedJob> {
  const source = sourceOf(problem);
  const { path } = source;
  const { name } = parse(path);
  let spec = await source.parse(overrides.set);
  const fromFile = fileOptions(spec, path);
  if (spec.mesh?.kind === 'file' && spec.mesh.merge && !overrides.mesh) fromFile.mergeNodes ??= true;
  const options = withNames(resolveOptions(fromFile, overrides, join('output', name), leaningOf(spec)), userObjects);
  if (fromFile.set) spec = await source.parse(options.set);

  if (!hasFunctions(spec, userObjects)) onThreads?.(likelyThreads(options));
  if (hasLargeInput(spec, path, options)) onLargeInput?.();
  const { start } = userObjects;
  const {
    mesh: given,
    warnings,
    files,
  } = start ? { mesh: start.source, warnings: [], files: [] } : loadMesh(spec, path, options);
  warnings.forEach((warning) => warn(warning));
  if (given.links && !spec.periodic)
    warn('The mesh file has periodic sides, which are not tied together. For that, add "periodic: true".');
  const whole = shaped(given, options, warn);
  // A tree to start from and a file of parts go by the cells as they are.
  const keepsCells = start || whole.shape?.geometry !== 'auto' || partFileOfJob(spec, options.partitioner);
  const mesh = withSeams(keepsCells ? whole : splitSlivers(whole), spec);
  const { ranks, threads } = placement({ spec, mesh, userObjects }, options, warn);
  const isNamed = overrides.partitioner ?? fromFile.partitioner ?? userObjects.partitioner;
  if (!isNamed) options.partitioner = defaultPartitioner(mesh, ranks).name;
  const imports = spec.imports.map((other) => beside(path, other.path));
  const imported: Solution[] = [];
  for (const [k, other] of spec.imports.entries())
    imported.push(await solveImport(imports[k], other.where, { spec, mesh, options }, warn));
  const mayGiveWay = (overrides.solver ?? fromFile.solver) === undefined;
  return {
    title: spec.title ?? name,
    job: {
      spec,
      mesh: threads > 1 && !start ? sharedMesh(mesh) : mesh,
      options: { ...options, ranks, threads },
      userObjects,
      mayGiveWay,
      imported,
    },
    inputs: [...source.files, ...files, ...imports],
  };
}

/** Unless its file says otherwise, it is solved to a third of the strictest tolerance that depends on it, and to 0.1% at least. */
async function solveImport(
  path: string,
  where: string,
  { spec, mesh, options }: { spec: ProblemSpec; mesh: InitialMesh; options: WantedOptions },
  warn: (message: string) => void,
): Promise<Solution> {
  try {
    const own = await sourceOf(path).parse({});
    if (own.equation.kind !== 'elliptic') throw new InputError(`${path} is no conduction problem.`);
    const written = writtenOptions(own);
    const tolerance =
      Math.min(3e-3, options.tolerance ?? 1, ...spec.quantities.map((quantity) => quantity.tolerance ?? 1)) / 3;
    const hasRule = stoppingRules.some((rule) => written[rule] !== undefined);
    const overrides = {
      degree: written.degree ?? (mesh.dimension === 2 ? 3 : 2),
      ...(!hasRule && { tolerance, maxUnknowns: 300_000 }),
    };
    const { job } = await loadProblem(path, { ...overrides, ranks: 1, threads: 1, output: false }, (text) =>
      warn(`${path}: ${text}`),
    );
    if (job.mesh.dimension !== mesh.dimension)
      throw new InputError(`${path} is ${job.mesh.dimension}D, and this problem is not.`);
    const program = createRankProgram(
      { ...job, gather: true },
      (event) => 'warning' in event && warn(`${path}: ${event.warning}`),
    );
    const [result] = await runLocal(1, program);
    if (!hasRule && result!.outcome.stopReason !== 'tolerance')
      warn(`${path}: its temperature is less accurate than ${tolerance.toPrecision(2)}. Give it options of its own.`);
    return result!.solution!;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${where}: ${error.message}`, { cause: error }) : error;
  }
}

/** A problem's own mesh, with the shape that its file or outline gives. */
export async function meshOfProblem(path: string, merge: boolean): Promise<MeshFile> {
  const spec = await sourceOf(path).parse({});
  const mergeNodes = merge || (spec.mesh?.kind === 'file' && spec.mesh.merge) || undefined;
  const found = loadMesh(spec, path, resolveOptions(fileOptions(spec, path), { mergeNodes, geometry: 'auto' }, ''));
  return { ...found, files: [path, ...found.files] };
}

/** The ranks, and the threads that host them. */
function placement(
  { spec, mesh, userObjects }: Omit<LoadedProblem, 'options'>,
  options: WantedOptions,
  warn: (message: string) => void,
): { ranks: number; threads: number } {
  if (options.ranks === 'auto') {
    const cores = hasFunctions(spec, userObjects) ? 1 : threadCount(usableCores(), options);
    const parts = userObjects?.partitioner ? undefined : partFileOfJob(spec, options.partitioner)?.parts;
    const ranks =
      parts ?? autoRanks({ spec, mesh, options, savedRanks: savedRanks(options, mesh) }, cores, machineMemory());
    return { ranks, threads: Math.min(ranks, cores) };
  }
  const { ranks } = options;
  // With degrees of their own, cells are few and phases many, and a thread seldom earns back the compiling of its code.
  const isThrifty = options.degree === 'auto' && options.threads === undefined && !spec.time;
  const most = threadCount(ranks, options);
  const threads = isThrifty ? autoRanks({ spec, mesh, options }, most, machineMemory()) : most;
  if (threads === 1 || !hasFunctions(spec, userObjects)) return { ranks, threads };
  const cure = spec.hasFunctions ? 'write them as expressions' : 'give the plug-in as the path of a module';
  warn(`Functions cannot cross threads, so all ${ranks} ranks run on one. For more threads, ${cure}.`);
  return { ranks, threads: 1 };
}

function hasFunctions(spec: ProblemSpec, { partitioner, estimator }: UserObjects = {}): boolean {
  return Boolean(spec.hasFunctions || partitioner || estimator);
}

function sourceOf(problem: string | Problem): Source {
  if (typeof problem !== 'string') {
    return { path: 'problem', files: [], parse: (set) => parseProblemObject(problem, asExpressions(set)) };
  }
  const path = locate(problem);
  const text = readText(path);
  return { path, files: [path], parse: (set) => parseProblem(text, path, asExpressions(set)) };
}

/** A file comes before a built-in problem of its name, but a folder, perhaps of results, does not. */
function locate(problem: string): string {
  const exists = existsSync(problem);
  if (exists && statSync(problem).isFile()) return problem;
  const known = builtIns();
  const builtIn = known.get(problem);
  if (builtIn !== undefined) return builtIn;
  // Reading it gives the cause.
  if (exists || /[./\\]/.test(problem)) return problem;
  const hint = suggest(problem, known.keys());
  throw new InputError(`There is no file or built-in problem named ${JSON.stringify(problem)}. ${hint}`);
}

function fileOptions(spec: ProblemSpec, path: string): SolveOptions {
  const options = writtenOptions(spec);
  for (const name of ['mesh', 'out', 'checkpoint', 'resume'] as const) options[name] &&= beside(path, options[name]);
  return options;
}

function beside(file: string, path: string): string {
  const placed = (written: string): string => (isAbsolute(written) ? written : join(dirname(file), written));
  // A problem file from Windows has backslashes.
  return existsSync(placed(path)) ? placed(path) : placed(path.replaceAll('\\', '/'));
}

function hasLargeInput({ mesh }: ProblemSpec, path: string, options: WantedOptions): boolean {
  if (options.resume !== undefined) return true;
  const file = options.mesh ?? (mesh?.kind === 'file' ? beside(path, mesh.path) : undefined);
  if (file !== undefined) return existsSync(file) && statSync(file).size > LARGE_FILE_BYTES;
  return mesh?.kind === 'inline' && mesh.mesh.cells.length > LARGE_MESH_CORNERS;
}

/** A resumed run keeps the geometry that it was saved with. */
function shaped(given: InitialMesh, { geometry, resume }: WantedOptions, warn: (message: string) => void): InitialMesh {
  if (resume === undefined) return withGeometry(given, geometry);
  const saved = savedGeometry(resume);
  const kind = saved === 'version 1' ? 'faceted' : saved;
  if (kind !== geometry && (kind !== 'faceted' || withGeometry(given, geometry).shape))
    warn(`${resume}: it was saved with the ${kind} geometry, which this run keeps. Start again to solve on another.`);
  return withGeometry(given, saved);
}

function loadMesh({ mesh }: ProblemSpec, path: string, options: WantedOptions): MeshFile {
  const merge = options.mergeNodes;
  const withShape = options.geometry !== 'faceted' || options.resume !== undefined;
  if (options.mesh !== undefined) return readMesh(options.mesh, { merge, withShape });
  if (!mesh) throw new InputError(`${path}: the problem has no mesh. Add a "mesh" key, or give one with --mesh FILE.`);
  // Whoever lists a vertex twice in a problem file means a slit.
  if (mesh.kind === 'inline') return { ...checkMesh(mesh.mesh, mesh.where, { merge, slits: true }), files: [] };
  try {
    return readMesh(beside(path, mesh.path), { merge, withShape, size: mesh.size });
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${mesh.where}: ${error.message}`, { cause: error }) : error;
  }
}
