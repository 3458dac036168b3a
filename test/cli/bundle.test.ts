import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { compare, solve } from '../../dist/index.js';
import { scratchFolder } from '../support/cli.js';

const manifest = new URL('../../package.json', import.meta.url);
const bin = fileURLToPath(new URL(JSON.parse(readFileSync(manifest, 'utf8')).bin.treefem, manifest));
const run = (line) =>
  JSON.parse(
    execFileSync(process.execPath, [bin, ...line.split(' '), '--json'], { cwd: scratchFolder(), stdio: 'pipe' }),
  );

test('the bundled command solves on its workers as the library does', async () => {
  const { phases } = await solve('l-domain', { ranks: 2, threads: 1, maxPhases: 4 });
  expect(run('solve l-domain --ranks 2 --threads 2 --max-phases 4').phases.at(-1).energy).toBe(phases.at(-1).energy);
});

test('the bundled command compares on its workers as the library does', async () => {
  const { rows } = await compare('l-domain', { parts: [2, 3], threads: 1, maxPhases: 4 });
  expect(run('compare l-domain --parts 2,3 --threads 2 --max-phases 4').rows).toEqual(rows);
});
