import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

/** The built CLI: `npm test` builds it first. */
export const cliPath = fileURLToPath(new URL('../../dist/bin/treefem.js', import.meta.url));

/** A new folder with these files in it, removed when the running test ends. */
export function scratchFolder(files: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'treefem-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Runs `treefem ...args` to its end, by default in a scratch folder. A string is split at spaces. */
export function treefem(args: string | string[], cwd = scratchFolder()) {
  const list = typeof args === 'string' ? args.split(' ').filter(Boolean) : args;
  const options = { cwd, encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 170_000 } as const;
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [cliPath, ...list], options);
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs a command with `--json`, expects it to succeed, and returns its document. */
export function treefemJson(args: string | string[], cwd?: string) {
  const { status, stdout, stderr } = treefem(typeof args === 'string' ? `${args} --json` : [...args, '--json'], cwd);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
