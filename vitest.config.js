import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // No module holds state, so files can share a process, and its compiled code.
    isolate: false,
    maxWorkers: '100%',
    // A limit against hangs, not a test of speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
