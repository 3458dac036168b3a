import { expect, it } from 'vitest';
import { partitioners } from '../../src/partition/registry.js';
import { randomInitialMesh } from '../support/meshes.js';
import { solve } from '../support/solve.js';

// Blocks of cells in this order would cut three quarters of the 1,160 inner edges.
const mesh = randomInitialMesh(2, 20, 1);
const problem = { equation: { source: 1 }, boundary: [{ on: 'all', dirichlet: 0 }] };

it.each(partitioners)(
  '$name makes compact first parts of cells that are listed in random order',
  async (partitioner) => {
    const { last } = await solve(problem, { mesh, ranks: 4, maxPhases: 1, partitioner });
    expect(last.balance.cutEdges).toBeLessThan(150);
  },
);
