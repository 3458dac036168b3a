import { existsSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { InputError } from '../errors.js';
import type { Partitioner } from '../partition/partitioner.js';
import { describeError, userPartitioner } from './library/plug-ins.js';

/** Loads a user's module. Its default export is a partitioner, or the `partition` function of one. */
export async function modulePartitioner(path: string): Promise<Partitioner> {
  if (!existsSync(path) || !statSync(path).isFile()) {
    throw new InputError(`${path}: there is no such partitioner module. Check the path.`);
  }
  const url = pathToFileURL(path).href;
  const module = await import(url).catch((error: unknown) => {
    throw new InputError(
      `${path}: cannot load the partitioner: ${describeError(error, url)}. Give a JavaScript module that Node can run.`,
      { cause: error },
    );
  });
  return userPartitioner(module.default ?? module, { label: path, url });
}
