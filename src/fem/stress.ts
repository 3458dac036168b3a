import { Element } from './element.js';
import { forEachLeaf, type Space } from './space.js';

/** The mean stress on each leaf (xx, yy, zz, xy, yz, xz), and the von Mises stress of that. For elasticity only. */
export function leafStresses(space: Space, solution: Float64Array): { stresses: Float64Array; vonMises: Float64Array } {
  const { mesh, model, equations } = space;
  const stresses = new Float64Array(6 * mesh.cellCount);
  const vonMises = new Float64Array(mesh.cellCount);
  const element = new Element(space);
  const tensor = new Float64Array(9);
  const planeStress = new Set(
    equations.filter((_, index) => model.materials[index].kind === 'elasticity' && model.materials[index].planeStress),
  );
  forEachLeaf(space, (leaf, equation) => {
    element.moveTo(leaf);
    element.loadSolution(solution);
    const lame = element.mean(equation.law.coefficients);
    equation.law.flux(lame, element.gradient, tensor);
    if (mesh.dimension === 2) {
      tensor[8] = planeStress.has(equation) ? 0 : lame[0] * (element.gradient[0] + element.gradient[4]);
    }
    const [xx, xy, xz, , yy, yz, , , zz] = tensor;
    stresses.set([xx, yy, zz, xy, yz, xz], 6 * leaf);
    vonMises[leaf] = Math.sqrt(
      0.5 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + 3 * (xy ** 2 + yz ** 2 + xz ** 2),
    );
  });
  return { stresses, vonMises };
}
