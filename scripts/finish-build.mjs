// What the package needs beside the compiler's output.
import { chmodSync, writeFileSync } from 'node:fs';
import { jsonSchema } from '../dist/run/json-schema.js';

const dist = new URL('../dist/', import.meta.url);
writeFileSync(new URL('problem.schema.json', dist), `${JSON.stringify(jsonSchema(), undefined, 2)}\n`);
// npm sets this only when it links the command, and a link outlives a rebuild.
chmodSync(new URL('cli/main.js', dist), 0o755);
