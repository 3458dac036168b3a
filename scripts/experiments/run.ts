import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ComputationError, InputError } from 'treefem';
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { Study } from './lib/study.js';

const drivers = readdirSync(join(import.meta.dirname, 'drivers'))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.slice(0, -'.ts'.length));

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const flags = yargs(hideBin(process.argv))
  .usage(`npm run experiments -- [NAME ...] [options]\n\nRuns the named drivers, or all: ${drivers.join(', ')}.`)
  .options({
    full: { type: 'boolean', conflicts: 'tiny', describe: "Use the papers' sizes" },
    tiny: { type: 'boolean', describe: 'Use the smallest sizes, to check that a driver runs' },
    fresh: { type: 'boolean', conflicts: 'saved', describe: 'Discard the saved cases first' },
    saved: { type: 'boolean', describe: 'Write the tables and plots from the saved cases, and run no other' },
    out: {
      type: 'string',
      requiresArg: true,
      default: join('output', 'experiments'),
      describe: 'The folder for the results',
    },
  })
  .version(false)
  .strictOptions()
  .fail(refuse)
  .parseSync();

const names = flags._.length > 0 ? flags._.map(String) : drivers;
const unknown = names.find((name) => !drivers.includes(name));
if (unknown !== undefined) refuse(`There is no experiment named "${unknown}". Choose from ${drivers.join(', ')}.`);

const size = flags.full ? 'full' : flags.tiny ? 'tiny' : 'small';
for (const name of names) {
  const folder = join(flags.out, name, size);
  if (flags.fresh) rmSync(join(folder, 'cases'), { recursive: true, force: true });
  try {
    const study = new Study(name, size, folder, flags.saved);
    const driver = await import(`./drivers/${name}.ts`);
    await driver.default(study);
    console.log(study.finish());
  } catch (error) {
    // One driver's failure does not cost the results of the others.
    console.error(`${name}:`, error instanceof InputError || error instanceof ComputationError ? error.message : error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
