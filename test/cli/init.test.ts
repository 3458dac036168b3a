import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { solve } from '../../dist/index.js';
import { scratchFolder, treefem } from '../support/cli.js';

test.each([
  ['init', 'problem.yaml', 1],
  ['init new/beam.yaml --kind elasticity', 'new/beam.yaml', 2],
])('%s writes a file that solves as it is, and points to the schema', async (command, name, components) => {
  const folder = scratchFolder();
  expect(treefem(command, folder).stdout).toContain(`treefem solve ${name}`);
  const file = join(folder, name);
  const { stopReason, warnings, solution } = await solve(file);
  expect([stopReason, warnings, solution.components]).toEqual(['tolerance', [], components]);
  expect(existsSync(resolve(file, '..', /\$schema=(.*)/.exec(readFileSync(file, 'utf8'))[1]))).toBe(true);
});

test('init never overwrites', () => {
  const folder = scratchFolder({ 'problem.yaml': 'mine' });
  expect(treefem('init', folder)).toMatchObject({ status: 2, stderr: expect.stringContaining('exists already') });
  expect(readFileSync(join(folder, 'problem.yaml'), 'utf8')).toBe('mine');
});
