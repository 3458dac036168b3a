import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean | null | undefined;
/** One line of a table. Its keys are the headings. */
export type Row = Record<string, Cell>;

const headingsOf = (rows: readonly Row[]): string[] => [...new Set(rows.flatMap((row) => Object.keys(row)))];

export function toCsv(rows: readonly Row[]): string {
  return stringify([...rows], {
    header: true,
    columns: headingsOf(rows).map((key) => ({ key })),
    cast: { boolean: String },
  });
}

/** Fractions are rounded to three digits, which the CSV's are not. */
export function toMarkdown(rows: readonly Row[]): string {
  const headings = headingsOf(rows);
  const rule = headings.map((key) => (rows.some((row) => typeof row[key] === 'number') ? '--:' : '---'));
  const lines = [headings, rule, ...rows.map((row) => headings.map((key) => show(row[key])))];
  return lines.map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

function show(cell: Cell): string {
  if (typeof cell !== 'number') return String(cell ?? '');
  return Number.isInteger(cell) || Math.abs(cell) >= 100
    ? Math.round(cell).toLocaleString('en-US')
    : cell.toPrecision(3);
}

/** Makes a column of each `heading`, and one line of the rows that agree in `keys`. */
export function pivot<R>(
  rows: readonly R[],
  keys: readonly (keyof R & string)[],
  heading: (row: R) => string,
  value: (row: R) => Cell,
): Row[] {
  const lines = new Map<string, Row>();
  for (const row of rows) {
    const start = Object.fromEntries(keys.map((key) => [key, row[key] as Cell]));
    const id = JSON.stringify(start);
    lines.set(id, { ...(lines.get(id) ?? start), [heading(row)]: value(row) });
  }
  return [...lines.values()];
}
