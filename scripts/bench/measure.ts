import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Command {
  /** Its paths are absolute. */
  readonly line: readonly string[];
  /** What starts several processes of it. */
  readonly launcher?: readonly string[];
  readonly env?: Record<string, string>;
}

export interface Sample {
  readonly seconds: number;
  /** The sum over its processes. NaN for a program other than Node, unless GNU time is installed. */
  readonly mebibytes: number;
  readonly stdout: string;
}

export const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const METIS_EXAMPLES = '/usr/share/doc/libmetis-dev/examples/graphs';

export const isInstalled = (program: string): boolean =>
  (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));

/** Preloaded into a Node process. Threads share the figure, so the main one reports it. */
const REPORT_PEAK = `
  import { writeFileSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeFileSync('peaks', String(process.resourceUsage().maxRSS)));`;

/** Each process adds a line to the file `peaks`, in KiB. */
function withPeakMemory([name, ...args]: readonly string[]): string[] {
  const program = name === 'node' ? process.execPath : name;
  if (process.platform === 'linux' && isInstalled('time'))
    return ['time', '-ao', 'peaks', '-f', '%M', program, ...args];
  const preload = name === 'node' ? ['--import', `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`] : [];
  return [program, ...preload, ...args];
}

/** Runs a whole command, in a scratch folder. */
export function measure({ line, launcher = [], env }: Command): Sample {
  const [program, ...args] = [...launcher, ...withPeakMemory(line)];
  const cwd = mkdtempSync(join(tmpdir(), 'treefem-bench-'));
  try {
    const start = performance.now();
    // With extra certificates, Node parses all that it has at every start. No timed program uses the network.
    const options = {
      cwd,
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    } as const;
    const { error, signal, status, stdout, stderr } = spawnSync(program, args, options);
    const seconds = (performance.now() - start) / 1000;
    if (error) throw new Error(`Cannot run ${line[0]}: ${error.message}`);
    if (status !== 0) throw new Error(`${line.join(' ')} failed (${signal ?? status}):\n${stdout}${stderr}`);
    const file = join(cwd, 'peaks');
    const peaks = existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n').map(Number) : [NaN];
    return { seconds, mebibytes: peaks.reduce((sum, peak) => sum + peak) / 1024, stdout };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
