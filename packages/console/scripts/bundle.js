// Bundles browser/ into one HTML page inside a module, so that a user's bundler carries it along like any other code.
import { createHash } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const LIBRARIES = ['preact', 'uplot'];

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const hashOf = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

async function noticeOf(library) {
  const manifest = createRequire(import.meta.url).resolve(`${library}/package.json`);
  const { version } = JSON.parse(await readFile(manifest, 'utf8'));
  const licence = await readFile(manifest.replace(/package\.json$/, 'LICENSE'), 'utf8');
  return `This page includes ${library} ${version}.\n\n${licence.trim()}`;
}

const { outputFiles } = await build({
  entryPoints: [inPackage('browser/main.tsx')],
  outdir: inPackage('dist'),
  bundle: true,
  minify: true,
  write: false,
  target: ['chrome123', 'firefox120', 'safari17.5'],
  logLevel: 'warning',
});
const [script, style] = ['.js', '.css'].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text);
const notices = await Promise.all(LIBRARIES.map(noticeOf));

const parts = {
  notices: `<!--\n${notices.join('\n\n')}\n-->`,
  style: `<style>${style}</style>`,
  script: `<script>${script}</script>`,
};
const template = await readFile(inPackage('browser/index.html'), 'utf8');
const html = template.replace(/<!-- (notices|style|script) -->/g, (_, part) => parts[part]);
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)}`,
  `style-src ${hashOf(style)}`,
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

await mkdir(inPackage('dist'), { recursive: true });
await writeFile(
  inPackage('dist/page.js'),
  `export const html = ${JSON.stringify(html)};\nexport const policy = ${JSON.stringify(policy)};\n`,
);
