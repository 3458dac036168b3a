import type { CompareFacts } from '../content.js';
import { shortNumber, wholeNumber } from '../markup.js';
import { type Chart, drawChart } from './chart.js';
import { box, header, section, table } from './dom.js';

type Row = CompareFacts['rows'][number];

export function comparePage({
  title,
  vertices,
  unknowns,
  schwarz,
  solverTolerance,
  rows,
  warnings,
}: CompareFacts): Node[] {
  const facts = [
    `${wholeNumber(vertices)} vertices · ${wholeNumber(unknowns)} unknowns`,
    `Bi-CGSTAB with ${schwarz} Schwarz, to a relative residual of ${shortNumber(solverTolerance)}`,
  ];
  const failures = new Set(
    rows.flatMap(({ partitioner, parts, failure }) =>
      failure ? `${partitioner}, ${parts} parts: ${failure.message}` : [],
    ),
  );
  const charts = [...new Set(rows.map(({ parts }) => parts))].map((parts) => iterationChart(rows, parts));
  const cases = table(rows, {
    partitioner: (row) => row.partitioner,
    parts: (row) => String(row.parts),
    'σ/n %': (row) => row.deviationPercent?.toFixed(2),
    'm/M %': (row) => row.cutPercent?.toFixed(2),
    overlap: (row) => String(row.overlap),
    iterations: (row) => (row.converged ? String(row.iterations) : 'failed'),
    'mean fill': ({ fill }) => (fill ? wholeNumber(Math.round(fill.mean)) : undefined),
    least: ({ fill }) => (fill ? wholeNumber(fill.min) : undefined),
    most: ({ fill }) => (fill ? wholeNumber(fill.max) : undefined),
  });
  return [
    header(title, facts, [...warnings, ...failures]),
    section('Iterations against overlap', box('grid', ...charts.map(drawChart))),
    section('Cases', cases),
  ];
}

function iterationChart(all: readonly Row[], parts: number): Chart {
  const rows = all.filter((row) => row.parts === parts);
  const series = [...new Set(rows.map((row) => row.partitioner))].map((name) => ({
    name,
    points: rows
      .filter((row) => row.partitioner === name && row.converged)
      .map((row) => [row.overlap, row.iterations!] as const)
      .sort(([a], [b]) => a - b),
  }));
  const title = `${parts} subdomains${series.length === 1 ? `, ${series[0].name}` : ''}`;
  const caption = rows.every((row) => row.converged) ? '' : 'Cases that failed are left out.';
  return { title, x: 'overlap', y: 'iterations', series, caption };
}
