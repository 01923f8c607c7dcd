// Replaces the compiled entries with two small files over one chunk. Node takes half a millisecond for each ES module.
import { build } from 'esbuild';

const keepLoaderApart = {
  name: 'keep-loader-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /load-hdr\.cjs$/ }, () => ({ path: './load-hdr.cjs', external: true })),
};

await build({
  entryPoints: ['src/index.ts', 'src/backend.ts'],
  outdir: 'dist',
  chunkNames: 'shared',
  splitting: true,
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'es2022',
  sourcemap: true,
  sourcesContent: false,
  plugins: [keepLoaderApart],
});
