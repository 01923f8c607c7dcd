import { afterEach, expect, test, vi } from 'vitest';
import { MBeanServer } from '../../src/index.js';
import { NotificationBuffer } from '../../src/server/notification-buffer.js';
import { holder } from '../fixtures.js';

afterEach(() => vi.useRealTimers());

test('a bean is found by its keys in any order, and by the default domain', async () => {
  const server = new MBeanServer();
  server.register('shop:b=2,a=1', holder({ size: ['int', 3] }));
  server.register(':a=1', holder({}));
  expect(await server.getAttribute('shop:a=1,b=2', 'size')).toBe(3);
  expect((await server.queryNames('*:a=1,*')).map(String)).toEqual(['shop:b=2,a=1', 'DefaultDomain:a=1']);
  expect(() => server.register('shop:a=1,b=2', holder({}))).toThrow(/registered already/);
  expect(() => server.register('shop:a=*', holder({}))).toThrow(/is a pattern/);
});

test('an old registration does not remove the bean that took its name', () => {
  const server = new MBeanServer();
  const old = server.register('shop:a=1', holder({}));
  server.unregister('shop:a=1');
  server.register('shop:a=1', holder({}));
  old.unregister();
  expect(server.isRegistered('shop:a=1')).toBe(true);
});

test('each attribute of a bulk read fails alone, even one that never answers', async () => {
  vi.useFakeTimers();
  const server = new MBeanServer();
  const bean = holder({
    late: ['int', async () => 1],
    broken: ['int', () => Promise.reject(new Error('no database'))],
    wrong: ['long', 1.5],
    hung: ['int', () => new Promise(() => {})],
  });
  server.register('shop:a=1', bean);
  const results = server.getAttributes('shop:a=1');
  await vi.advanceTimersByTimeAsync(10_000);
  expect((await results).map((result) => result.error?.message ?? result.value)).toEqual([
    1,
    'no database',
    '1.5 is not of type long',
    'No answer within 10 s',
  ]);
});

test.each([
  ['int', 2 ** 31],
  ['int', null],
  ['long', 2n ** 63n],
  ['decimal', '1,5'],
  ['string', 1],
  ['int[]', [1, null]],
  ['object', [1]],
])('a %s attribute refuses %s', async (type, value) => {
  const server = new MBeanServer();
  const bean = holder({ value: [type, 'before'] });
  server.register('shop:a=1', bean);
  await expect(server.setAttribute('shop:a=1', 'value', value)).rejects.toMatchObject({
    kind: 'INVALID_ATTRIBUTE_VALUE',
  });
  expect(bean.values.value).toBe('before');
});

test('a notification carries a copy of its data, even of a circular object', () => {
  const server = new MBeanServer();
  const heard = [];
  server.addListener('shop:*', (notification) => heard.push(notification));
  const registration = server.register('shop:a=1', holder({}));
  const data = { count: 1, tags: new Map([['a', 1]]), method() {} };
  data.self = data;
  registration.notify('shop.order', 'Ordered', data);
  data.count = 2;
  registration.unregister();
  registration.notify('shop.order', 'Too late');
  expect(heard).toMatchObject([{ type: 'shop.order', message: 'Ordered', sequenceNumber: 1 }]);
  expect(heard[0].userData).toEqual({ count: 1, tags: { a: 1 }, self: '[Circular]' });
});

test('a full buffer drops its oldest items and says where it now starts', () => {
  const buffer = new NotificationBuffer(2);
  for (const item of 'abcde') buffer.push(item);
  expect([buffer.earliest, buffer.next, ...buffer.from(1)]).toEqual([3, 5, [3, 'd'], [4, 'e']]);
});
