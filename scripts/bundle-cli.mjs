// Bundles the command and its workers into dist/bin/. A small solve otherwise spends most of its time loading modules.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const outdir = join(dist, 'bin');
const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Those that every solve loads, as many small files. */
const inlined = ['yaml', 'zod'];

/** dist/bin/ is as deep as dist/run/, so URLs relative to such a folder hold. A deeper module gets its own URL back. */
const keepUrls = {
  name: 'keep-urls',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const steps = relative(dist, path).split(sep);
      if (steps[0] === '..' || steps.length === 2) return undefined;
      const url = `new URL('../${steps.join('/')}', import.meta.url)`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

rmSync(outdir, { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: {
    treefem: 'dist/cli/main.js',
    worker: 'dist/run/worker.js',
    'compare-worker': 'dist/run/compare-worker.js',
  },
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  // The build of yaml for Node is CommonJS, which cannot be pruned.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !inlined.includes(name)),
  plugins: [keepUrls],
  logLevel: 'warning',
});

const licences = inlined.map(
  (name) => `${name}\n\n${readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8')}`,
);
writeFileSync(join(outdir, 'LICENSES.txt'), licences.join('\n'));
// npm sets this only when it links the command, and a link outlives a rebuild.
chmodSync(join(outdir, 'treefem.js'), 0o755);
