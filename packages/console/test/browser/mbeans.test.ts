import { MBeanExporter } from '@vibe/backend-jmx';
import { expect, test } from 'vitest';
import type { SetUp } from '../fixtures.ts';
import { eventually, MARKUP, startFastConsole, textOf, useChromium } from './fixtures.ts';

const open = useChromium();

const rowOf = (page, name: string) => page.getByRole('listitem', { name, exact: true });

async function startPool(setUp?: SetUp) {
  const { jmx, url } = await startFastConsole(setUp);
  const pool = {
    size: 8,
    label: 'main',
    paused: false,
    hosts: ['a'],
    lastId: 0n,
    price: '1.10',
    since: new Date(0),
    options: { retries: 1 },
    get broken() {
      throw new Error('No connection');
    },
    async drain(keep: number, force: boolean) {
      if (keep < 0) throw new Error('Cannot keep fewer than none');
      this.size = keep;
      return force ? 'forced' : 'gentle';
    },
  };
  const types = {
    label: 'string',
    paused: 'boolean',
    hosts: 'string[]',
    lastId: 'bigint',
    price: 'decimal',
    since: 'date',
    options: 'object',
  };
  const exporter = new MBeanExporter(jmx.server);
  const registration = exporter.register(pool, {
    objectName: 'shop:name=Pool',
    description: 'Database connections',
    attributes: {
      size: { type: 'int', writable: true, description: 'How many it may open' },
      broken: { type: 'int' },
      ...Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type, writable: true }])),
    },
    operations: {
      drain: {
        description: 'Closes idle connections',
        parameters: [
          { name: 'keep', type: 'int', description: 'How many to leave' },
          { name: 'force', type: 'boolean' },
        ],
        returns: 'string',
      },
    },
  });
  return { pool, exporter, registration, url, poolUrl: `${url}#view=mbeans&bean=shop:name=Pool` };
}

test('a bean is found and its attribute edited by keyboard alone', async () => {
  const { pool, url } = await startPool();
  const page = await open(url);
  await page.getByRole('link', { name: 'MBeans' }).press('Enter');
  await page.getByRole('link', { name: 'Pool', exact: true }).waitFor();
  await page.keyboard.type('/shop:');
  await eventually(() => page.locator('.tree .domain').count()).toBe(1);
  for (const key of ['Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  await textOf(rowOf(page, 'size')).toMatch(/How many it may open\s+8/);

  await page.getByLabel('Edit size').press('Enter');
  await page.keyboard.type('12\n');
  await textOf(rowOf(page, 'size').locator('.value')).toBe('12');
  expect(pool.size).toBe(12);
  expect(await page.locator(':focus').getAttribute('aria-label')).toBe('Edit size');
});

test('attributes of every type are edited without loss', async () => {
  const { pool, poolUrl } = await startPool();
  const page = await open(poolUrl);
  await textOf(rowOf(page, 'price').locator('.value')).toBe('1.10');
  const edits = [
    ['label', '[null]', '[null]'],
    ['hosts', '["b,c", "d"]', ['b,c', 'd']],
    ['lastId', '9007199254740993', 9007199254740993n],
    ['price', '0.1000000000000000001', '0.1000000000000000001'],
    ['since', '2030-01-31T12:00:00Z', new Date('2030-01-31T12:00:00Z')],
    ['options', '{"retries": 3}', { retries: 3 }],
  ] as const;
  for (const [name, text, value] of edits) {
    await page.getByLabel(`Edit ${name}`).click();
    await page.getByLabel(`New value of ${name}`).fill(text);
    await rowOf(page, name).getByRole('button', { name: 'Save' }).click();
    await eventually(() => pool[name]).toEqual(value);
  }
  await textOf(rowOf(page, 'lastId').locator('.value')).toBe('9007199254740993');
  await page.getByLabel('Edit paused').click();
  await page.getByLabel('New value of paused').selectOption('true');
  await rowOf(page, 'paused').getByRole('button', { name: 'Save' }).click();
  await eventually(() => pool.paused).toBe(true);
});

test('a refused value says why and stays in its field, and a failing getter costs its own row', async () => {
  const { pool, poolUrl } = await startPool();
  const page = await open(poolUrl);
  await textOf(rowOf(page, 'broken').locator('.failure')).toMatch(/No connection$/);
  await page.getByLabel('Edit size').click();
  await page.keyboard.type('many\n');
  await textOf(rowOf(page, 'size').getByRole('alert')).toMatch(/many/);
  expect(pool.size).toBe(8);

  Object.assign(pool, { size: 9, label: 'refreshed' });
  await textOf(rowOf(page, 'label')).toMatch(/refreshed/);
  expect(await page.getByLabel('New value of size').inputValue()).toBe('many');
  await page.keyboard.press('Escape');
  await textOf(rowOf(page, 'size').locator('.value')).toBe('9');
});

test('an attribute, or an item of one, is charted', async () => {
  const { pool, poolUrl } = await startPool();
  const page = await open(poolUrl);
  await page.getByLabel('Chart options.retries').click();
  const picture = () =>
    rowOf(page, 'options.retries')
      .locator('canvas')
      .evaluate((canvas) => canvas.toDataURL());
  const before = await picture();
  pool.options = { retries: 50 };
  await eventually(picture).not.toBe(before);
  expect(await page.getByLabel('Chart label').count()).toBe(0);
});

test('an operation is invoked from its form, which shows its result or its error', async () => {
  const { pool, poolUrl } = await startPool();
  const page = await open(poolUrl);
  const form = page.getByRole('form', { name: 'drain' });
  await textOf(form).toMatch(/Closes idle connections[^]*How many to leave/);
  await form.getByLabel('keep').fill('3');
  await form.getByLabel('force').selectOption('true');
  await form.getByRole('button', { name: 'Invoke' }).click();
  await textOf(form.locator('output .value')).toBe('forced');
  expect(pool.size).toBe(3);

  await form.getByLabel('keep').fill('-1');
  await form.getByLabel('keep').press('Enter');
  await textOf(form.getByRole('alert')).toMatch(/Cannot keep fewer than none$/);
});

test('notifications arrive, also while another view is open', async () => {
  const { registration, poolUrl } = await startPool();
  const page = await open(poolUrl);
  const section = page.getByRole('region', { name: 'Notifications' });
  await section.getByRole('button', { name: 'Subscribe' }).click();
  await textOf(section).toMatch(/Listening/);
  registration.notify('pool.exhausted', 'All are in use', { waiting: 3 });
  await textOf(section).toMatch(/pool\.exhausted[^]*All are in use[^]*"waiting": 3/);

  await page.getByRole('link', { name: 'Overview' }).click();
  for (let i = 1; i <= 1200; i++) registration.notify('pool.tick', `Tick ${i}`);
  await page.goBack();
  await textOf(section).toMatch(/1,001 received, 200 lost[^]*Tick 1200/);
  expect(await section.getByRole('listitem').count()).toBe(100);
});

test('a bean that declares no notifications can be listened to, and one that can send none says so', async () => {
  const { exporter, url } = await startPool();
  const registration = exporter.register({ n: 1 }, { objectName: 'shop:name=Quiet', attributes: { n: {} } });
  const page = await open(`${url}#view=mbeans&bean=shop:name=Quiet`);
  await page.getByRole('button', { name: 'Subscribe' }).click();
  await page.getByText('Listening: 0').waitFor();
  registration.notify('surprise', 'Not so quiet');
  await page.getByText('Not so quiet').waitFor();

  await page.goto(`${url}#view=mbeans&bean=java.lang:type=Runtime`);
  await page.getByRole('button', { name: 'Subscribe', exact: true }).click();
  await textOf(page.getByRole('alert')).toMatch(/sends no notifications/);
});

test('a read-only user reads and listens, and is offered no edits', async () => {
  const { registration, poolUrl } = await startPool({ jmx: (jmx) => jmx.addUser('guest', 'look', 'readonly') });
  const page = await open(poolUrl, { httpCredentials: { username: 'guest', password: 'look' } });
  await textOf(rowOf(page, 'size').locator('.value')).toBe('8');
  await textOf(page.locator('.identity')).toBe('guest · read-only');
  await textOf(page.getByRole('form', { name: 'drain' })).toMatch(/Closes idle connections/);
  expect(await page.getByRole('button', { name: /^(Edit|Invoke)/ }).count()).toBe(0);
  expect(await page.locator('.bean :is(input, select)').count()).toBe(0);

  await page.getByRole('button', { name: 'Subscribe' }).click();
  await page.getByText('Listening').waitFor();
  registration.notify('pool.exhausted', 'All are in use');
  await page.getByText('All are in use').waitFor();
});

test('an anonymous reader can log in to edit', async () => {
  const { poolUrl } = await startPool({
    jmx: (jmx) => jmx.addUser('ops', 'secret', 'readwrite').allowAnonymous('readonly'),
  });
  const page = await open(poolUrl, { httpCredentials: { username: 'ops', password: 'secret' } });
  await textOf(page.locator('.identity')).toBe('read-only');
  await page.getByRole('button', { name: 'Log in' }).click();
  await textOf(page.locator('.identity')).toBe('ops');
  await page.getByLabel('Edit size').waitFor();
});

test('a bean that comes later shows up, and markup and separators in its name stay text', async () => {
  const { exporter, url } = await startPool();
  const page = await open(`${url}#view=mbeans`);
  await page.getByRole('link', { name: 'Pool', exact: true }).waitFor();
  const label = `${MARKUP}/!:,#&%`;
  exporter.register(
    { [MARKUP]: MARKUP },
    { objectName: `shop:name="${label}"`, description: MARKUP, attributes: { [MARKUP]: {} } },
  );
  await page.getByRole('link', { name: label }).click();
  await textOf(page.locator('.bean h2')).toBe(`shop:name="${label}"`);
  await textOf(rowOf(page, MARKUP).locator('.value')).toBe(MARKUP);
  expect(await page.locator('img, #injected').count()).toBe(0);
});

test('a link to a bean that is not there says so', async () => {
  const page = await open(`${(await startPool()).url}#view=mbeans&bean=shop:name=Gone`);
  await textOf(page.locator('.detail .empty')).toMatch(/No MBean/);
});
