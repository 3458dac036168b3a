import { existsSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ComputationError, InputError } from '../errors.js';
import type { Partitioner } from '../partition/partitioner.js';

/** Loads a user's module. Its default export is a partitioner, or the `partition` function of one. */
export async function modulePartitioner(path: string): Promise<Partitioner> {
  if (!existsSync(path) || !statSync(path).isFile()) {
    throw new InputError(`${path}: there is no such partitioner module. Check the path.`);
  }
  const url = pathToFileURL(path).href;
  const module = await import(url).catch((error: unknown) => {
    throw new InputError(
      `${path}: cannot load the partitioner: ${describe(error, url)}. Give a JavaScript module that Node can run.`,
      { cause: error },
    );
  });
  const exported = module.default ?? module;
  const own = typeof exported === 'function' ? { partition: exported } : exported;
  if (typeof own.partition !== 'function') {
    throw new InputError(`${path}: exports no partitioner. Write: export default { partition(input, comm) { ... } }`);
  }

  const name = typeof own.name === 'string' ? own.name : path;
  return {
    name,
    description: typeof own.description === 'string' ? own.description : `the module ${path}`,
    relabel: typeof own.relabel === 'boolean' ? own.relabel : undefined,
    async partition(input, comm) {
      try {
        const result = await own.partition(input, comm);
        return Array.isArray(result) && result.every((part) => part === (part | 0)) ? Int32Array.from(result) : result;
      } catch (error) {
        if (error instanceof InputError || error instanceof ComputationError) throw error;
        throw new ComputationError(`The partitioner ${name} failed: ${describe(error, url)}.`, { cause: error });
      }
    },
  };
}

/** An error on one line, with the line of the module at which it arose. */
function describe(error: unknown, url: string): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const line = /^\d+/.exec(stack.split(`${url}:`)[1] ?? '');
  return String(error).split('\n')[0].replace(/\.$/, '') + (line ? ` (line ${line[0]})` : '');
}
