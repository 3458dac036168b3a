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

/** Ticks that just span the values: at the powers of 2 if the values are such, and otherwise at 1, 2 and 5 of each decade. */
function logAxis(values: number[]): object {
  if (values.length === 0) return { type: 'log' };
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const isBinary = values.every((value) => Number.isInteger(Math.log2(value)));
  const steps = most / least > 1000 ? [1] : [1, 2, 5];
  const powers = Array.from({ length: 61 }, (_, k) => k - 30);
  const all = powers.flatMap((k) => (isBinary ? 2 ** k : steps.map((step) => Number(`${step}e${k}`))));
  const first = all.findLastIndex((tick) => tick <= least);
  const last = all.findIndex((tick) => tick >= most);
  const customValues = all.slice(first, Math.max(last, first + 1) + 1);
  return {
    type: 'log',
    min: customValues[0],
    max: customValues.at(-1),
    axisTick: { customValues },
    axisLabel: { customValues },
  };
}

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
    ...(log?.includes(letter) ? logAxis(shown.map((row) => Number(row[name]))) : { type: 'value' }),
  });
  const chart = echarts.init(null, null, { renderer: 'svg', ssr: true, width: 720, height: 460 });
  chart.setOption({
    animation: false,
    backgroundColor: 'white',
    title: { text: title, textStyle: { fontSize: 15 } },
    legend: { show: series !== undefined, bottom: 4, itemGap: 18 },
    grid: { left: 80, right: 45, top: 50, bottom: 100 },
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
