import { drawMesh, solve } from 'treefem';

const { solution } = await solve('l-domain', { ranks: 8, maxVertices: 800 });
process.stdout.write(await drawMesh(solution.mesh, { parts: solution.ranks.data, label: 'rank', width: 400 }));
