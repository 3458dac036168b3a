// Bundles the script and the style sheet of the reports into dist/report/, from where each report inlines them.
import { readdirSync, readFileSync, writeFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { page: 'src/report/page/main.ts' },
  outdir: 'dist/report',
  bundle: true,
  minify: true,
  target: 'es2022',
  legalComments: 'none',
  metafile: true,
  write: false,
});

/** Every report is a copy of the bundled libraries, so it carries their licences. */
function notices() {
  const inputs = Object.entries(metafile.outputs['dist/report/page.js'].inputs);
  const used = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0);
  const folders = new Set(used.flatMap(([path]) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const texts = [...folders].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split('node_modules/').at(-1)}\n${readFileSync(join(root, folder, file), 'utf8')}`;
  });
  return `/*\n${texts.join('\n').replaceAll('*/', '* /')}*/\n`;
}

mkdirSync(join(root, 'dist/report'), { recursive: true });
for (const { path, text } of outputFiles) writeFileSync(path, path.endsWith('.js') ? text + notices() : text);
