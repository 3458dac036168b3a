import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as treefem from '../../dist/index.js';
import { scratchFolder } from '../support/cli.js';

test('the package exports what it promises, and no more', () => {
  expect(Object.keys(treefem).sort()).toEqual([
    'ComputationError',
    'InputError',
    'compare',
    'createForest',
    'partition',
    'rate',
    'readMesh',
    'solve',
  ]);
});

test('solve reports each phase, and writes files only when asked', async () => {
  const phases = [];
  const summary = await treefem.solve('l-domain', { maxPhases: 3, onPhase: (phase) => phases.push(phase) });
  expect(phases).toHaveLength(3);
  expect(summary.phases).toEqual(phases);
  expect(summary.options.output).toBe(false);

  const out = scratchFolder();
  await treefem.solve('l-domain', { maxPhases: 1, out });
  expect(readdirSync(out).sort()).toEqual(['solution.vtu', 'summary.json']);
});

test('solve rejects a bad option', async () => {
  await expect(treefem.solve('l-domain', { ranks: -1 })).rejects.toThrow(treefem.InputError);
});

test.each([1, 2])('a callback that throws ends a run on %i threads', async (threads) => {
  const cause = new Error('enough');
  const onPhase = () => {
    throw cause;
  };
  await expect(treefem.solve('l-domain', { ranks: 2, threads, onPhase })).rejects.toBe(cause);
});
