import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // A limit against hangs, not a test of speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
