import { onTestFinished, test } from 'vitest';
import { startNode } from '../../../../test/support/child.ts';
import { freePort } from '../../../../test/support/ports.ts';
import { eventually, textOf, useChromium } from './fixtures.ts';

const open = useChromium();

const PROGRAM = `
  import { Events, Vibe } from '@vibe/api';
  import { JmxBackend } from '@vibe/backend-jmx';
  import { WebConsole } from '@vibe/console';
  const { PORT, LIFE } = process.env;
  const jmx = JmxBackend.builder().withPort(false).build();
  const page = WebConsole.builder().withJmx(jmx).withPort(Number(PORT)).withInterval('250ms').build();
  const vibe = Vibe.builder().withBackend(jmx).withBackend(page).build();
  // The second life has a further export, so that the others get new ids.
  if (LIFE === '2') vibe.export(() => 0).at('newcomer').done();
  vibe.export(() => Number(LIFE)).at('life').done();
  const ticks = vibe.export(Events.builder().build()).at('ticks').done().get();
  setInterval(() => ticks.register('Tick of life ' + LIFE), 200);
  await vibe.ready();
  console.log('ready');
`;

async function startProcess(port: number, life: number) {
  const env = { PORT: String(port), LIFE: String(life) };
  const { child, output, exited } = startNode(['--input-type=module', '--eval', PROGRAM], { env, timeout: 120_000 });
  const kill = async () => void (child.kill('SIGKILL'), await exited);
  onTestFinished(kill);
  await eventually(() => output.stdout + output.stderr).toBe('ready\n');
  return kill;
}

test(
  'the page says that the process is gone, and resumes its charts and subscriptions',
  { timeout: 120_000 },
  async () => {
    const port = await freePort();
    const kill = await startProcess(port, 1);
    const url = `http://127.0.0.1:${port}/`;
    const [overview, beans] = [await open(url), await open(`${url}#view=mbeans&bean=vibe:name=ticks`)];
    const life = overview.getByRole('article', { name: 'life' }).locator('.headline');
    await beans.getByRole('button', { name: 'Subscribe' }).click();
    await textOf(beans.getByLabel('Latest notifications')).toMatch(/Tick of life 1/);
    await textOf(life).toBe('1');

    await kill();
    await textOf(overview.getByRole('alert')).toMatch(/The process is not answering.*from \d\d:\d\d/);
    await textOf(life).toBe('1');

    await startProcess(port, 2);
    await textOf(life).toBe('2');
    await textOf(beans.getByLabel('Latest notifications')).toMatch(/Tick of life 2/);
    for (const page of [overview, beans]) await eventually(() => page.getByRole('alert').count()).toBe(0);
  },
);
