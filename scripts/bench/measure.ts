import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Sample {
  readonly seconds: number;
  /** NaN for a program other than Node, unless GNU time is installed. */
  readonly mebibytes: number;
  readonly stdout: string;
}

export const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const METIS_EXAMPLES = '/usr/share/doc/libmetis-dev/examples/graphs';

export const isInstalled = (program: string): boolean =>
  (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));

/** Preloaded into a Node process. Threads share the figure, so the main one reports it. */
const REPORT_PEAK = `
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(2, '\\npeak ' + process.resourceUsage().maxRSS));`;

function withPeakMemory([program, ...args]: string[]): string[] {
  if (program === 'node') {
    return [process.execPath, '--import', `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`, ...args];
  }
  const hasGnuTime = process.platform === 'linux' && isInstalled('time');
  return [...(hasGnuTime ? ['time', '--format=peak %M'] : []), program, ...args];
}

/** Runs a whole process. */
export function measure(command: string[]): Sample {
  const [program, ...args] = withPeakMemory(command);
  const start = performance.now();
  const { error, signal, status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`Cannot run ${command[0]}: ${error.message}`);
  if (status !== 0) throw new Error(`${command.join(' ')} failed (${signal ?? status}):\n${stdout}${stderr}`);
  return { seconds, mebibytes: Number(/^peak (\d+)$/m.exec(stderr)?.[1]) / 1024, stdout };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
