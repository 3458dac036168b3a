import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Tests name the source, and run what was built from it. Node loads that itself: a transformed module runs far slower.
  resolve: { alias: [{ find: /^(?:\.\.\/)+src\//, replacement: fileURLToPath(new URL('dist/', import.meta.url)) }] },
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // With extra certificates, each of the hundreds of commands that the tests start would first parse them all.
    env: { NODE_EXTRA_CA_CERTS: '' },
    // No module holds state, so files can share a process, and its compiled code.
    isolate: false,
    maxWorkers: '100%',
    // A limit against hangs, not a test of speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
