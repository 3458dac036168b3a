// Prints the table in docs/accuracy.md: rate, effectivity and iterations of the built-in problems, or of those named.
import { type Phase, solve } from 'treefem';

const nist = Array.from({ length: 12 }, (_, index) => `nist-${String(index + 1).padStart(2, '0')}`);
const named = process.argv.slice(2);
const problems = named.length > 0 ? named : ['l-domain', ...nist, 'fichera', 'cook', 'cantilever'];
const maxVertices = 80_000;

/** The phases from 10,000 vertices up. */
const late = (phases: Phase[]): Phase[] => phases.filter(({ vertices }) => vertices > 0.9 * 10_000);

function range(values: number[], digits: number): string {
  const [least, most] = [Math.min(...values), Math.max(...values)].map((value) => value.toFixed(digits));
  return least === most ? least : `${least}–${most}`;
}

function rate(phases: Phase[], size: (phase: Phase) => number): string {
  const [first, last] = [phases[0], phases.at(-1)!];
  return (Math.log(size(first) / size(last)) / Math.log(last.vertices / first.vertices)).toFixed(2);
}

console.log('| problem | rate of the error | of the estimate | effectivity | iterations | to 1e-8 | on 8 ranks |');
console.log('| --- | --- | --- | --- | --- | --- | --- |');
for (const problem of problems) {
  const phases = late((await solve(problem, { maxVertices })).phases);
  const tight = { maxVertices, solverTolerance: 1e-8, trueError: false };
  const runs = [
    phases,
    late((await solve(problem, tight)).phases),
    late((await solve(problem, { ...tight, ranks: 8 })).phases),
  ];
  const isKnown = phases[0].energyError !== undefined;
  const effectivities = phases.map(({ estimate, energyError }) => estimate / energyError!);
  const cells = [
    `\`${problem}\``,
    isKnown ? rate(phases, ({ energyError }) => energyError!) : '',
    rate(phases, ({ estimate }) => estimate),
    isKnown ? range(effectivities, 2) : '',
    ...runs.map((run) =>
      range(
        run.map(({ iterations }) => iterations),
        0,
      ),
    ),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
