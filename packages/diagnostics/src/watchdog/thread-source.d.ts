// What scripts/bundle.js makes of thread.ts.

export const source: string;
