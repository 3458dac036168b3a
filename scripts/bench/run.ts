// Times whole runs of the built CLI, and of its peers, against a baseline program. See docs/performance.md.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import yargs from 'yargs/yargs';
import { type Job, jobs } from './jobs.js';
import { fromRoot, measure, median, type Sample } from './measure.js';

const flags = yargs(process.argv.slice(2))
  .scriptName('npm run bench --')
  .usage(`$0 [job ...]\n\nJobs: ${Object.keys(jobs).join(', ')}. With none named, all run.`)
  .option('runs', { type: 'number', default: 3, describe: 'Runs of each job' })
  .option('vertices', {
    type: 'number',
    default: 1_000_000,
    describe: "The size of the baseline's last mesh, to which the solves are scaled",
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

const baseline: Job = {
  lacks: existsSync(flags.baseline) ? undefined : `${flags.baseline}, so there are no time ratios`,
  command: (vertices) => ['node', flags.baseline, String(vertices)],
  figures: () => ({}),
};

/** The medians of a job's figures. */
function rowOf(job: Job, samples: Sample[], unit: number): Record<string, number> {
  const runs = samples.map(({ seconds, mebibytes, stdout }): Record<string, number> => {
    return { seconds, ratio: seconds / unit, 'peak MiB': Math.round(mebibytes), ...job.figures(stdout) };
  });
  const medians = Object.keys(runs[0]).map((key) => [key, Number(median(runs.map((run) => run[key])).toFixed(2))]);
  return Object.fromEntries(medians.filter(([, value]) => !Number.isNaN(value)));
}

function bench(chosen: [name: string, job: Job][], folder: string): void {
  for (const [name, { lacks }] of chosen) if (lacks) console.log(`Skipped ${name}: there is no ${lacks}.`);
  const entries = chosen
    .filter(([, job]) => !job.lacks)
    .map(([name, job]) => ({ name, job, command: job.command(flags.vertices, folder), samples: [] as Sample[] }));
  // The programs take turns, so that a change in the machine's load falls on all of them.
  for (let run = 1; run <= flags.runs; run++) {
    console.error(`run ${run} of ${flags.runs}`);
    for (const { command, samples } of entries) samples.push(measure(command));
  }
  const unit = baseline.lacks ? NaN : median(entries[0].samples.map(({ seconds }) => seconds));
  console.table(Object.fromEntries(entries.map(({ name, job, samples }) => [name, rowOf(job, samples, unit)])));
}

console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}; medians of ${flags.runs}`);
const names = flags._.length > 0 ? flags._.map(String) : Object.keys(jobs);
const folder = mkdtempSync(join(tmpdir(), 'treefem-bench-'));
try {
  bench([['baseline', baseline], ...names.map((name): [string, Job] => [name, jobs[name]])], folder);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
