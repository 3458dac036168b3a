// Times whole runs of the built CLI against a baseline program. See docs/performance.md.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import yargs from 'yargs/yargs';
import { stages, type Phase } from '../src/adapt/results.js';

const onTwoThreads = (ranks: number): string[] => ['--ranks', String(ranks), '--threads', '2'];

/** By job name: the arguments of `treefem solve`, and the vertices as a share of the baseline's. */
const jobs: Record<string, { args: string[]; share: number }> = {
  serial: { args: ['l-domain'], share: 1 },
  'two-ranks': { args: ['l-domain', ...onTwoThreads(2)], share: 1 },
  'many-ranks': { args: ['l-domain', ...onTwoThreads(32)], share: 1 },
  cook: { args: ['cook', ...onTwoThreads(2)], share: 0.5 },
  fichera: { args: ['fichera', ...onTwoThreads(2)], share: 0.25 },
  'start-up': { args: ['l-domain'], share: 0.001 },
};

interface Sample {
  readonly seconds: number;
  readonly mebibytes: number;
  readonly stdout: string;
}

const fromRoot = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Preloaded into each process. Threads share the figure, so the main one reports it. */
const reportPeakMemory = `
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

function measure(args: string[]): Sample {
  const preload = ['--import', `data:text/javascript,${encodeURIComponent(reportPeakMemory)}`];
  const start = performance.now();
  const child = spawnSync(process.execPath, [...preload, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const seconds = (performance.now() - start) / 1000;
  if (child.status !== 0) {
    console.error(`node ${args.join(' ')} failed (${child.error ?? child.signal ?? child.status}):\n${child.stderr}`);
    process.exit(1);
  }
  return { seconds, mebibytes: Number(child.output[3]) / 1024, stdout: child.stdout };
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const medianSeconds = (samples: Sample[]): number => median(samples.map(({ seconds }) => seconds));

function totals(samples: Sample[], baseline: Sample[]): Record<string, number> {
  const seconds = medianSeconds(samples);
  return {
    seconds: Number(seconds.toFixed(2)),
    ...(baseline.length > 0 && { ratio: Number((seconds / medianSeconds(baseline)).toFixed(2)) }),
    'peak MiB': Math.round(median(samples.map(({ mebibytes }) => mebibytes))),
  };
}

function details(samples: Sample[]): Record<string, number> {
  const runs: Phase[][] = samples.map(({ stdout }) => JSON.parse(stdout).phases);
  const byStage = stages.map((stage) => {
    const seconds = runs.map((phases) => phases.reduce((sum, phase) => sum + phase.seconds[stage], 0));
    return [stage, Number(median(seconds).toFixed(2))];
  });
  return { vertices: runs[0].at(-1)!.vertices, ...Object.fromEntries(byStage) };
}

const flags = yargs(process.argv.slice(2))
  .scriptName('npm run bench --')
  .usage(`$0 [job ...]\n\nJobs: ${Object.keys(jobs).join(', ')}. With none named, all run.`)
  .option('runs', { type: 'number', default: 3, describe: 'Runs of each job' })
  .option('vertices', {
    type: 'number',
    default: 1_000_000,
    describe: "The size of the baseline's last mesh, to which the jobs are scaled",
  })
  .option('baseline', {
    type: 'string',
    default: fromRoot('../shared/baseline.mjs'),
    describe: 'A Node program to compare with, which takes the vertex count',
  })
  .check(({ _: names, runs, vertices }) => {
    const unknown = names.find((name) => !Object.hasOwn(jobs, name));
    if (unknown !== undefined) return `There is no job named ${unknown}.`;
    return [runs, vertices].every((n) => Number.isInteger(n) && n > 0) || 'Counts must be whole numbers above 0.';
  })
  .strictOptions()
  .version(false)
  .parseSync();

const names = flags._.length > 0 ? flags._.map(String) : Object.keys(jobs);
const hasBaseline = existsSync(flags.baseline);
const common = ['--no-true-error', '--no-output', '--json'];
const baseline: Sample[] = [];
const samples = new Map(names.map((name) => [name, [] as Sample[]]));

console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}; medians of ${flags.runs}`);
if (!hasBaseline) console.log(`There is no baseline at ${flags.baseline}, so there are no time ratios.`);

// The programs take turns, so that a change in the machine's load falls on all of them.
for (let run = 1; run <= flags.runs; run++) {
  console.error(`run ${run} of ${flags.runs}`);
  if (hasBaseline) baseline.push(measure([flags.baseline, String(flags.vertices)]));
  for (const [name, taken] of samples) {
    const { args, share } = jobs[name];
    const size = ['--max-vertices', String(Math.ceil(share * flags.vertices))];
    taken.push(measure([fromRoot('dist/bin/treefem.js'), 'solve', ...args, ...size, ...common]));
  }
}

console.table({
  ...(hasBaseline && { baseline: totals(baseline, baseline) }),
  ...Object.fromEntries([...samples].map(([name, taken]) => [name, { ...totals(taken, baseline), ...details(taken) }])),
});
