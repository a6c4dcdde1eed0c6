import { defineConfig } from 'vitest/config';

// Breaking out of a loop ends a process in which any library has switched async hooks on.
const ALONE = ['test/authoring/time-out.test.ts'];

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.ts'],
    maxWorkers: '100%',
    testTimeout: 300_000,
    hookTimeout: 300_000,
    projects: [
      // Loading and compiling the engine anew for each file would take longer than most files' tests.
      { extends: true, test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: ALONE, isolate: false } },
      { extends: true, test: { name: 'alone', include: ALONE } },
    ],
  },
});
