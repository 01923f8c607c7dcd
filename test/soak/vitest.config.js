import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ['*.soak.ts'],
    maxWorkers: 2,
    disableConsoleIntercept: true,
    hookTimeout: 60_000,
  },
});
