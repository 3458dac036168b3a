export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printAside(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function printJson(document: unknown): void {
  print(JSON.stringify(document, undefined, 2));
}

export function printWarning(message: string): void {
  printAside(`warning: ${message}`);
}

/** A heading and its rows, indented and in left-aligned columns, after a blank line. Nothing without rows. */
export function section(heading: string, rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const widths = rows[0].map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  const line = (row: readonly string[]): string => row.map((cell, column) => cell.padEnd(widths[column])).join('  ');
  return ['', heading, ...rows.map((row) => `  ${line(row)}`.trimEnd())];
}

/** Eight significant digits, without trailing zeros. */
export function figure(value: number): string {
  return String(Number(value.toPrecision(8)));
}
