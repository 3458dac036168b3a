import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse } from 'node:path';
import { InputError } from '../errors.js';
import { checkMesh } from '../io/check-mesh.js';
import { readText } from '../io/files.js';
import { readMesh, type MeshFile } from '../io/read-mesh.js';
import { suggest } from '../problem/messages.js';
import { parseProblem } from '../problem/parse.js';
import type { ProblemSpec } from '../problem/spec.js';
import { builtIns } from './built-ins.js';
import type { SolveOptions } from './option-table.js';
import { checkOptions, resolveOptions, type Options } from './options.js';
import type { Job } from './rank-program.js';

export interface LoadedProblem {
  readonly title: string;
  readonly job: Job;
  /** Every file that was read. */
  readonly inputs: string[];
}

export async function loadProblem(
  problem: string,
  overrides: SolveOptions,
  warn: (message: string) => void,
): Promise<LoadedProblem> {
  const path = locate(problem);
  const { name } = parse(path);
  const text = readText(path);
  let spec = await parseProblem(text, path, asExpressions(overrides.set));
  const fromFile = fileOptions(spec, path);
  if (spec.mesh?.kind === 'file' && spec.mesh.merge && !overrides.mesh) fromFile.mergeNodes ??= true;
  const options = resolveOptions(fromFile, overrides, join('output', name));
  if (fromFile.set) spec = await parseProblem(text, path, asExpressions(options.set));

  const { mesh, warnings, files } = loadMesh(spec, path, options);
  warnings.forEach((warning) => warn(warning));
  return { title: spec.title ?? name, job: { spec, mesh, options }, inputs: [path, ...files] };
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

function asExpressions(set: SolveOptions['set'] = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(set).map(([name, value]) => [name, String(value)]));
}

function fileOptions(spec: ProblemSpec, path: string): SolveOptions {
  const options = checkOptions(
    Object.entries(spec.options).map(([name, { value, where }]) => ({ name, value, label: `${where}: ${name}` })),
  );
  for (const name of ['mesh', 'out'] as const) options[name] &&= beside(path, options[name]);
  return options;
}

function beside(file: string, path: string): string {
  return isAbsolute(path) ? path : join(dirname(file), path);
}

function loadMesh({ mesh }: ProblemSpec, path: string, options: Options): MeshFile {
  const merge = options.mergeNodes;
  if (options.mesh !== undefined) return readMesh(options.mesh, { merge });
  if (!mesh) throw new InputError(`${path}: the problem has no mesh. Add a "mesh" key, or give one with --mesh FILE.`);
  // Whoever lists a vertex twice in a problem file means a slit.
  if (mesh.kind === 'inline') return { ...checkMesh(mesh.mesh, mesh.where, { merge, slits: true }), files: [] };
  try {
    return readMesh(beside(path, mesh.path), { merge });
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${mesh.where}: ${error.message}`, { cause: error }) : error;
  }
}
