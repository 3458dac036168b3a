import { createRequire } from 'node:module';
import type { Row } from './table.js';

/** `x`, `y` and `series` name columns. There is one line for each value of `series`. */
export interface Plot {
  readonly title: string;
  readonly x: string;
  readonly y: string;
  readonly series?: string;
  /** The logarithmic axes. */
  readonly log?: 'x' | 'y' | 'xy';
}

const SYMBOLS = ['circle', 'rect', 'triangle', 'diamond', 'emptyCircle', 'emptyRect', 'emptyTriangle'];

/** A line chart, as SVG. */
export async function drawPlot(rows: readonly Row[], { title, x, y, series, log }: Plot): Promise<string> {
  // The CommonJS entry is one file, and loads much faster than the hundreds of modules behind `import`.
  const echarts: typeof import('echarts') = createRequire(import.meta.url)('echarts');
  const nameOf = (row: Row): string => (series ? String(row[series]) : y);
  const fits = (value: unknown, axis: string): boolean =>
    typeof value === 'number' && (value > 0 || !log?.includes(axis));
  const shown = rows.filter((row) => fits(row[x], 'x') && fits(row[y], 'y'));
  const axis = (name: string, letter: string, nameGap: number): object => ({
    name,
    nameGap,
    nameLocation: 'middle',
    type: log?.includes(letter) ? 'log' : 'value',
    logBase: shown.every((row) => Number.isInteger(Math.log2(Number(row[name])))) ? 2 : 10,
  });
  const chart = echarts.init(null, null, { renderer: 'svg', ssr: true, width: 720, height: 460 });
  chart.setOption({
    animation: false,
    backgroundColor: 'white',
    title: { text: title, textStyle: { fontSize: 15 } },
    legend: { show: series !== undefined, bottom: 4 },
    grid: { left: 80, right: 30, top: 50, bottom: 100 },
    xAxis: axis(x, 'x', 28),
    yAxis: axis(y, 'y', 56),
    series: [...new Set(shown.map(nameOf))].map((name, index) => ({
      name,
      type: 'line',
      symbol: SYMBOLS[index % SYMBOLS.length],
      symbolSize: 7,
      data: shown
        .filter((row) => nameOf(row) === name)
        .map((row) => [Number(row[x]), Number(row[y])])
        .sort((a, b) => a[0] - b[0]),
    })),
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
