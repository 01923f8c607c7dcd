// Replaces the compiled entry with one file. Node takes about half a millisecond to load each ES module.
import { build } from 'esbuild';

const keepLoaderApart = {
  name: 'keep-loader-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /load-hdr\.cjs$/ }, () => ({ path: './load-hdr.cjs', external: true })),
};

await build({
  entryPoints: ['src/index.ts'],
  outfile: 'dist/index.js',
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'es2022',
  sourcemap: true,
  sourcesContent: false,
  plugins: [keepLoaderApart],
});
