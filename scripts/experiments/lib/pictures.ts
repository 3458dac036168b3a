import { drawMesh, solve, type SolveOptions } from 'treefem';
import type { Study } from './study.js';

/** Solves, and writes NAME.svg: the last mesh, coloured by rank. */
export async function drawRanks(study: Study, name: string, problem: string, options: SolveOptions): Promise<void> {
  const { mesh, ranks } = (await solve(problem, { ...options, threads: 1, trueError: false })).solution;
  const title = `${options.partitioner}, ${mesh.vertexCount} vertices`;
  const flat = { dimension: mesh.dimension, coordinates: mesh.coordinates.data, cells: mesh.cells.data };
  study.picture(name, title, await drawMesh(flat, { parts: ranks.data, on: 'cells', title }));
}
