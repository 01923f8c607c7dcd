import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { repository, startNode } from '../support/child.ts';
import { CLASS_ORDERS, METHOD_ORDERS, SOURCE } from './nestjs-app.ts';

const folder = mkdtempSync(join(tmpdir(), 'vibe-nestjs-'));
let app;

beforeAll(async () => {
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  writeFileSync(join(folder, 'main.mjs'), ts.transpileModule(SOURCE, { compilerOptions }).outputText);
  symlinkSync(join(repository, 'node_modules'), join(folder, 'node_modules'), 'junction');
  app = startNode(['main.mjs'], { cwd: folder, timeout: 170_000 });
  await vi.waitUntil(() => app.output.stdout || app.child.exitCode !== null, { timeout: 60_000 });
  expect(app.output).toEqual({ stdout: expect.stringMatching(/^http:\S+\n$/), stderr: '' });
});

afterAll(async () => {
  app?.child.kill();
  await app?.exited;
  rmSync(folder, { recursive: true });
});

async function get(path, role = 'nobody') {
  const response = await fetch(app.output.stdout.trim() + path, { headers: { role } });
  const isJson = response.headers.get('content-type').includes('json');
  return { status: response.status, body: await (isJson ? response.json() : response.text()) };
}

const counts = async () => (await get('/counts')).body;

test("a method keeps its route, guard, interceptor and parameters' types in every order of decorators", async () => {
  for (const [i, order] of METHOD_ORDERS.entries()) {
    const path = `/methods/${i}/7?note=8`;
    expect((await get(path)).status, order.join(' ')).toBe(403);
    expect((await get(path, 'user')).body, order.join(' ')).toEqual({ data: { id: 7, note: '8', price: 14 } });
  }
  expect(await counts()).toMatchObject(Object.fromEntries(METHOD_ORDERS.map((_, i) => [`Methods#m${i}`, 1])));
});

test('a class keeps its routes, guard and injected services in every order of decorators', async () => {
  for (const [i, order] of CLASS_ORDERS.entries()) {
    expect((await get(`/classes/${i}/7`)).status, order.join(' ')).toBe(403);
    expect(await get(`/classes/${i}/7`, 'user'), order.join(' ')).toEqual({ status: 202, body: { data: 14 } });
  }
  expect(await counts()).toMatchObject(Object.fromEntries(CLASS_ORDERS.map((_, i) => [`C${i}#find`, 1])));
});

test.each(['split', 'combined'])('guards and roles that are %s around @measured all hold', async (name) => {
  expect((await get(`/${name}`, 'user')).status).toBe(403);
  expect((await get(`/${name}`, 'admin')).body).toBe(name);
  expect((await counts())[`Extras#${name}`]).toBe(1);
});

test('an explorer finds the metadata of a monitored provider, and a monitored class keeps its guard', async () => {
  expect((await get('/jobs')).body).toEqual([['mail', 'daily', 1]]);
  expect((await counts())['Jobs#send']).toBe(1);
  expect([(await get('/proxied')).status, (await get('/proxied', 'user')).body]).toEqual([403, 'proxied']);
});

test("JMX's decorators see the measured methods as they were written", async () => {
  expect((await get('/beans')).body).toEqual({
    factor: 2,
    attributes: [['getFactor', true]],
    parameterCounts: METHOD_ORDERS.map(() => 2),
  });
});
