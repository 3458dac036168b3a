import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';

test('a worker thread loads no package, so that it starts fast', () => {
  const files = new Set([new URL('../../dist/run/worker.js', import.meta.url).href]);
  const packages = [];
  for (const file of files) {
    for (const { fileName } of ts.preProcessFile(readFileSync(new URL(file), 'utf8')).importedFiles) {
      if (fileName.startsWith('.')) files.add(new URL(fileName, file).href);
      else if (!fileName.startsWith('node:')) packages.push(`${fileName} in ${file}`);
    }
  }
  expect([...files].some((file) => file.endsWith('/adapt/loop.js'))).toBe(true);
  expect(packages).toEqual([]);
});
