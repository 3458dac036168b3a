import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, treefem, treefemJson } from '../support/cli.js';

/** A 2 by 1 rectangle of two triangles, which do not share the node at (2, 1). */
const cracked = `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "floor"
2 2 "plate"
$EndPhysicalNames
$Nodes
5
1 0 0 0
2 2 0 0
3 2 1 0
4 0 1 0
5 2 1 0
$EndNodes
$Elements
3
1 1 2 1 1 1 2
2 2 2 2 1 1 2 3
3 2 2 2 1 1 5 4
$EndElements
`;

test('mesh says what a file holds and what is wrong with it', () => {
  const cwd = scratchFolder({ 'a.msh': cracked });
  const description = treefemJson('mesh a.msh', cwd);
  expect(description).toMatchObject({ dimension: 2, vertices: 5, elements: 2, measure: 2 });
  expect(description).toMatchObject({ regions: [{ name: 'plate' }], boundaries: [{ name: 'floor' }] });
  expect(description.warnings.join()).toMatch(/coincident/);

  const { stdout, stderr } = treefem('mesh a.msh', cwd);
  expect(stdout).toMatch(/plate +2 elements +area 2\n/);
  expect(stderr).toMatch(/^warning: a\.msh.*coincident/m);
});

test('mesh converts, but not over its input', () => {
  const cwd = scratchFolder({ 'a.msh': cracked });
  const merged = treefemJson('mesh a.msh --merge-nodes --out new/b.msh', cwd);
  expect(merged.vertices).toBe(4);
  expect(treefemJson('mesh new/b.msh', cwd)).toEqual({ ...merged, warnings: [] });

  expect(treefem('mesh a.msh --out ./a.msh', cwd).status).toBe(2);
  expect(readFileSync(join(cwd, 'a.msh'), 'utf8')).toBe(cracked);
});
