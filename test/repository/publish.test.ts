import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { ownRegistry } from '../../scripts/publish/guards.js';
import { startNode } from '../support/child.js';

const folder = mkdtempSync(join(tmpdir(), 'vibe-publish-'));
const tarball = join(folder, 'api.tgz');
afterAll(() => rmSync(folder, { recursive: true }));

function pack(more = {}) {
  mkdirSync(join(folder, 'package'), { recursive: true });
  writeFileSync(join(folder, 'package/package.json'), JSON.stringify({ name: '@vibe/api', version: '1.0.0', ...more }));
  execFileSync('tar', ['-czf', tarball, 'package'], { cwd: folder });
}
pack();

/** By default it has no package, and takes any. `answer` gives a status, headers and a body in place of that. */
async function startMock(answer = (_method) => undefined) {
  const requests = [];
  const server = createServer(({ method, url, headers }, response) => {
    requests.push(`${method} ${url} ${headers.authorization ?? ''}`.trim());
    const [status, head, body] = answer(method) ?? [method === 'GET' ? 404 : 201];
    response.writeHead(status, head).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const host = `//127.0.0.1:${server.address().port}/`;
  return { requests, host, url: `http:${host}` };
}

function publish(args, { npmrc = '', ...env } = {}) {
  writeFileSync(join(folder, 'npmrc'), npmrc);
  const settings = { npm_config_userconfig: join(folder, 'npmrc'), REGISTRY_TOKEN: '', ...env };
  return startNode(['scripts/publish/main.js', ...args], { env: settings }).exited;
}

const refusal = (words) => ({ code: 1, stderr: expect.stringContaining(words) });

// The function alone is given these, so a fault in it sends nothing anywhere.
test.each([
  'https://registry.npmjs.org',
  'http://REGISTRY.NPMJS.ORG:80/',
  'https://registry.npmjs.org./',
  'https://registry.npmjs.com/some/path',
  'https://registry.yarnpkg.com',
  'https://npmjs.org',
  'https://registry%2Enpmjs。org',
  ' https:registry.npmjs.org',
])('%s is known as the public registry', (url) => {
  expect(() => ownRegistry(url)).toThrow('is the public registry');
});

test("a team's URL keeps its path, and one that is unclear is refused", () => {
  expect(ownRegistry('https://my-npmjs.org.example.com/npm').href).toBe('https://my-npmjs.org.example.com/npm/');
  for (const url of [undefined, '', 'npm.example.com', 'localhost:4873', '--dry-run', 'https://example.com/?a']) {
    expect(() => ownRegistry(url)).toThrow("Name your registry's URL");
  }
  expect(() => ownRegistry('https://me:secret@example.com')).toThrow('Leave the login out');
});

test('neither settings nor publishConfig choose the registry, with an argument or without', async () => {
  const [own, other] = [await startMock(), await startMock()];
  pack({ publishConfig: { registry: other.url } });
  const settings = {
    npmrc: `registry=${other.url}\n@vibe:registry=${other.url}\n${other.host}:_authToken=other\n${own.host}:_authToken="\${MINE}"\r\n`,
    npm_config_registry: other.url,
    'npm_config_@vibe:registry': other.url,
    MINE: 'own',
  };
  expect(await publish([], settings)).toMatchObject(refusal("Name your registry's URL"));
  expect(await publish([own.url, tarball], settings)).toMatchObject({ code: 0, stderr: '' });
  expect(own.requests).toEqual(['GET /@vibe%2fapi Bearer own', 'PUT /@vibe%2fapi Bearer own']);
  expect(other.requests).toEqual([]);
});

test.each([301, 307, 308])('a redirect with %i is not followed', async (status) => {
  const other = await startMock();
  const own = await startMock(() => [status, { location: other.url }]);
  expect(await publish([own.url, tarball])).toMatchObject(refusal('no redirect is followed'));
  expect(other.requests).toEqual([]);
});

test('a login for the public registry is sent nowhere, whatever name may lead there', async () => {
  const alias = await startMock();
  for (const settings of [
    { REGISTRY_TOKEN: `npm_${'a'.repeat(36)}` },
    { npmrc: `//registry.npmjs.org/:_authToken=same\n${alias.host}:_authToken=same` },
  ]) {
    expect(await publish([alias.url, tarball], settings)).toMatchObject(refusal('login is for the public registry'));
  }
  expect(alias.requests).toEqual([]);
});

test.each([
  ['Turn its uplink off', { '0.0.1': { _npmOperationalInternal: {} } }],
  ['raise the version', { '1.0.0': { dist: { shasum: 'other' } } }],
])('a registry with versions that are not these gets nothing: %s', async (words, versions) => {
  const own = await startMock(() => [200, {}, { versions }]);
  expect(await publish([own.url, tarball])).toMatchObject(refusal(words));
  expect(own.requests).toEqual(['GET /@vibe%2fapi']);
});

test('a refused login says how to log in', async () => {
  const own = await startMock((method) => (method === 'PUT' ? [401, {}, { error: 'who?' }] : undefined));
  expect(await publish([own.url, tarball])).toMatchObject(refusal(`npm login --registry ${own.url}`));
});
