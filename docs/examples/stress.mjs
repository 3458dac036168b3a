// stress.mjs
import { writeFileSync } from 'node:fs';
import { drawMesh, solve } from 'treefem';

const { mesh, vonMises } = (await solve('plate.yaml')).solution;
console.log('peak', vonMises.data.reduce((a, b) => Math.max(a, b)).toFixed(1));

const view = { centre: [1.5, 1.5], zoom: 6.5, width: 480, height: 480 };
writeFileSync('stress.svg', await drawMesh(mesh, { ...view, field: vonMises.data, label: 'von Mises (MPa)' }));
