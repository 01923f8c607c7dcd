import { expect, test } from 'vitest';
import { ObjectName } from '../../src/index.js';
import { holder } from '../fixtures.js';
import { startJolokia } from './fixtures.js';

const mbean = 'shop:name=B';

async function start() {
  const jolokia = await startJolokia();
  const bean = holder({
    size: ['int', 1],
    'a,b': ['int', 2],
    text: ['string', 'old'],
    tags: ['string[]', ['x']],
    pool: ['object', { max: 3 }],
    owner: ['objectName', ObjectName.parse('a:b=c')],
    since: ['date', new Date(5)],
  });
  jolokia.server.register(mbean, bean);
  return { ...jolokia, bean };
}

const read = (attribute, more = {}) => ({ type: 'read', mbean, attribute, ...more });
const write = (attribute, value, path) => ({ type: 'write', mbean, attribute, value, path });
const exec = (type, value, path) => ({ type: 'exec', mbean, operation: `echo(${type})`, arguments: [value], path });
const COMPOSITE = 'javax.management.openmbean.CompositeData';

test.each([
  [`/read/${mbean}/size,text`, read('size,text')],
  [`/read/${mbean}/size,text`, read(['size', 'text'])],
  [`/read/${mbean}/["size"]`, read(['size'])],
  [`/read/${mbean}/["a,b"]/a,b`, read('a,b')],
  ['/read/shop:*/size,text', read('size,text', { mbean: 'shop:*' })],
  [`/read/${mbean}/*/pool/max`, read('*', { path: 'pool/max' })],
  [`/read/${mbean}/since/time`, read('since', { path: ['time'] })],
  [`?p=/read/${mbean}&maxDepth=1`, read(undefined, { config: { maxDepth: 1 } })],
  [`/write/${mbean}/text/a!/b!!`, write('text', 'a/b!')],
  [`/write/${mbean}/text/""`, write('text', '')],
  [`/write/${mbean}/text/[null]`, write('text', null)],
  [`/write/${mbean}/tags/a,b`, write('tags', 'a,b')],
  [`/write/${mbean}/tags/["a","b"]`, write('tags', ['a', 'b'])],
  [`/write/${mbean}/pool/4/max`, write('pool', 4, 'max')],
  [`/write/${mbean}/since/7`, write('since', 7)],
  [`/write/${mbean}/owner/{"objectName":"d:e=f"}`, write('owner', { objectName: 'd:e=f' })],
  [`/exec/${mbean}/echo(int)/4`, exec('int', 4)],
  [`/exec/${mbean}/echo(${COMPOSITE})/{"a":1}?path=a`, exec(COMPOSITE, { a: 1 }, 'a')],
  ['/SEARCH/shop:*', { type: 'SEARCH', mbean: 'shop:*' }],
  ['/list/shop/name=B/attr', { type: 'list', path: 'shop/name=B/attr' }],
])('GET %s does what POST %j does', async (path, body) => {
  const [one, other] = [await start(), await start()];
  const [got, posted] = [await one.get(path), await other.post(body)];
  expect([got.error, posted.error]).toEqual([undefined, undefined]);
  expect(got.value).toEqual(posted.value);
  expect(one.bean.values).toEqual(other.bean.values);
});

test('the commands of notifications are alike too', async () => {
  const { get, post, url } = await start();
  const { id: client } = (await post({ type: 'notification', command: 'register' })).value;
  for (const filter of ['a,b', '["a","b"]']) await get(`/notification/add/${client}/pull/${mbean}/${filter}`);
  for (const filter of ['a,b', ['a', 'b']])
    await post({ type: 'notification', command: 'add', client, mode: 'pull', mbean, filter });
  const listed = async () => Object.values((await get(`/notification/list/${client}`)).value);
  expect(await listed()).toEqual(Array(4).fill({ mbean, mode: 'pull', filter: ['a', 'b'] }));
  await get(`/notification/REMOVE/${client}/1`);
  await post({ type: 'notification', command: 'REMOVE', client, handle: 2 });
  expect(await listed()).toHaveLength(2);
  const body = JSON.stringify({ type: 'notification', command: 'OPEN', client, mode: 'sse' });
  const stream = await fetch(url, { method: 'POST', body });
  expect(stream.headers.get('content-type')).toContain('text/event-stream');
  await stream.body.cancel();
});
