import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { repository, runScript } from '../support/child.js';
import { PACKAGES, run, tool } from '../support/workspace.js';

const docs = readdirSync(join(repository, 'docs')).filter((name) => name.endsWith('.md'));
const pages = [
  'README.md',
  ...docs.map((name) => `docs/${name}`),
  ...PACKAGES.map((name) => `packages/${name}/README.md`),
  ...['bench', 'examples/shop', 'examples/quotes', 'test'].map((folder) => `${folder}/README.md`),
];

const textOf = (page) => readFileSync(join(repository, page), 'utf8');
const examplesIn = (page) =>
  [...textOf(page).matchAll(/^```([jt]s)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));
const proseOf = (page) => textOf(page).replace(/^```.*?^```/gms, '');

/** What examples may use without declaring it. */
const GIVENS = `
  declare const vibe: import('@vibe/api').Vibe;
  declare const jmx: import('@vibe/backend-jmx').JmxBackend;
  declare const db: { query(sql: string): Promise<unknown[]> };
  declare const sql: string;
  declare const queue: unknown[];`;

test('every example compiles against the built packages', { timeout: 300_000 }, async () => {
  const folder = join(repository, '.cache/doc-examples');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  // The programs of these two span several files, and test/hosts runs them.
  const files = pages
    .filter((page) => !['docs/hosts.md', 'docs/start.md'].includes(page))
    .flatMap((page) =>
      examplesIn(page).map(({ language, code }, i) => {
        const file = `${page.replaceAll('/', '_')}.${i + 1}.m${language}`;
        writeFileSync(join(folder, file), code);
        return file;
      }),
    );
  expect(files.length).toBeGreaterThan(docs.length);
  writeFileSync(join(folder, 'givens.d.ts'), GIVENS);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    checkJs: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  expect(await run(folder, tool('tsc'))).toBe('');
});

test("the README's first program prints its metrics and ends", async () => {
  const { code, stdout, stderr } = await runScript(examplesIn('README.md')[0].code);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/orders\/placed {2}1\n/);
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(repository, target))) return true;
    return anchor && ![...proseOf(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page, and no page sends users to the public @vibe scope', () => {
  expect(docs.filter((name) => !textOf('README.md').includes(`(docs/${name})`))).toEqual([]);
  const ownRegistry = /@vibe:registry=https:\/\/npm\.example\.com\/ &&\n.*/g;
  expect(
    pages.filter((page) =>
      /\b(npm (i|install|add)|npx|yarn add|pnpm add) (-\S+ )*@vibe/.test(textOf(page).replace(ownRegistry, '')),
    ),
  ).toEqual([]);
});

test('the manual says what to do about every code of a report', () => {
  const sources = PACKAGES.flatMap((name) => {
    const folder = join(repository, 'packages', name, 'src');
    return readdirSync(folder, { recursive: true }).flatMap((file) => (file.endsWith('.ts') ? join(folder, file) : []));
  });
  const isVariable = (name) => /_(PID|AGENT_BRIEFING)?$/.test(name) || textOf('docs/agent.md').includes(name);
  const names = sources.flatMap((file) => readFileSync(file, 'utf8').match(/(?<=')VIBE_[A-Z_]+(?=')/g) ?? []);
  const codes = [...new Set(names)].filter((name) => !isVariable(name));
  expect(codes).toContain('VIBE_TIMEOUT');
  expect(codes.filter((code) => !textOf('docs/troubleshooting.md').includes(`\`${code}\``))).toEqual([]);
});

test('the manual stays under 30,000 words', () => {
  const words = ['README.md', ...docs.map((name) => `docs/${name}`)].flatMap((page) => textOf(page).match(/\S+/g));
  expect(words.length).toBeLessThan(30_000);
});
