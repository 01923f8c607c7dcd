// Writes a package's JavaScript: ES modules for Node and bundlers, and the same as CommonJS for Jest and its like.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const SETTINGS = {
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'es2022',
  sourcemap: true,
  sourcesContent: false,
  write: false,
  logLevel: 'warning',
};

const OWN_URL = `require('node:url').pathToFileURL(__filename).href`;

const plugin = (name, setup) => ({ name, setup });

/** Node takes half a millisecond for each ES module, so entries are bundled, with one chunk for what they share. */
async function toModules(folder, files) {
  // Only `require` is both lazy and synchronous, and it works only in a CommonJS file of its own.
  const keptApart = new Map();
  const keepApart = plugin('keep-commonjs-apart', (bundler) =>
    bundler.onResolve({ filter: /^\..*\.cjs$/ }, ({ path, resolveDir }) => {
      keptApart.set(basename(path, '.cjs'), join(resolveDir, path.replace(/cjs$/, 'cts')));
      return { path: `./${basename(path)}`, external: true };
    }),
  );
  const { outputFiles: modules } = await build({
    ...SETTINGS,
    absWorkingDir: folder,
    entryPoints: Object.fromEntries(files.map((file) => [basename(file), `src/${file}.ts`])),
    format: 'esm',
    splitting: true,
    plugins: [keepApart],
  });
  const { outputFiles: apart } = await build({
    ...SETTINGS,
    absWorkingDir: folder,
    entryPoints: Object.fromEntries(keptApart),
    bundle: false,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
  });
  return [...modules, ...apart];
}

/** esbuild names a class `_Timer` if its body mentions `Timer`. The space keeps the source map's columns right. */
function withClassNames(code) {
  const names = [...code.matchAll(/^var (\w+) = class _\1\b/gm)].map(([, name]) => name);
  return names.length > 0 ? code.replace(new RegExp(`\\b_(${names.join('|')})\\b`, 'g'), ' $1') : code;
}

/** Converts the modules one by one, as esbuild cannot split CommonJS, and the entries must still share their chunk. */
async function toCommonJs(folder, modules) {
  const convertEach = plugin('convert-each', (bundler) => {
    bundler.onResolve({ filter: /^\./ }, ({ path, kind }) =>
      kind === 'entry-point' ? undefined : { path: path.replace(/\.js$/, '.cjs'), external: true },
    );
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => ({
      contents: modules.find((module) => module.path === path).text.replaceAll('import.meta.url', OWN_URL),
    }));
  });
  const { outputFiles } = await build({
    ...SETTINGS,
    absWorkingDir: folder,
    entryPoints: modules.map(({ path }) => path).filter((path) => path.endsWith('.js')),
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    // Jest refuses `import()` in CommonJS.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
    plugins: [convertEach],
  });
  return outputFiles;
}

/** Node gives `require` and `import` one copy, so they get one set of types too. */
const commonJsTypes = (file) =>
  `// @ts-ignore: "module": "node16" does not know that Node can require an ES module.\nexport * from './${file}.js';\n`;

/** Leaves a file alone if it is as it should be, as a running program may be loading it. */
function write({ path, text }) {
  const wanted = /\.c?js$/.test(path) ? withClassNames(text) : text;
  if (!existsSync(path) || readFileSync(path, 'utf8') !== wanted) writeFileSync(path, wanted);
}

export async function bundle({ folder, manifest, entries }) {
  const dist = join(folder, 'dist');
  const files = entries.map(({ file }) => file);
  const modules = await toModules(folder, [...files, ...(manifest.privateEntries ?? [])]);
  // The conversion reads their source maps from the disk.
  modules.forEach(write);
  const converted = await toCommonJs(folder, modules);
  converted.forEach(write);
  for (const file of files) write({ path: join(dist, `${file}.d.cts`), text: commonJsTypes(file) });

  const current = new Set([
    ...[...modules, ...converted].map(({ path }) => path),
    ...Object.values(manifest.imports ?? {}).map((target) => join(folder, target.default)),
  ]);
  for (const name of readdirSync(dist, { recursive: true })) {
    if (/\.c?js(\.map)?$/.test(name) && !current.has(join(dist, name))) rmSync(join(dist, name));
  }
}
