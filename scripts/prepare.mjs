// Builds the package when it is packed, or installed from git. `npx treefem` in a checkout runs this on every call.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const root = new URL('..', import.meta.url);
if (process.env.npm_command !== 'exec' || !existsSync(new URL('dist/bin/treefem.js', root))) {
  process.exit(spawnSync('npm run --silent build', { cwd: root, shell: true, stdio: ['ignore', 2, 2] }).status ?? 1);
}
