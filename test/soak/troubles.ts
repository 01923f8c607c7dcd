import { setTimeout as sleep } from 'node:timers/promises';
import { connectJmx, startJvm } from '../support/jmx-client.js';

/** What happens to the service, each again and again with a pause between. */
export function troublesFor({ influxd, smtp, browser, places }) {
  const outage = (stop, restart, length) => async () => {
    await stop();
    await sleep(length);
    await restart();
  };
  return {
    'influxd killed': { pause: 25_000, cause: outage(influxd.kill, influxd.restart, 12_000) },
    'mail server stopped': { pause: 35_000, cause: outage(smtp.stop, smtp.restart, 20_000) },

    'JMX clients vanished': {
      pause: 3000,
      async cause() {
        const jvm = startJvm();
        const client = await connectJmx(jvm, places.jmx);
        await client.listen('vibe.shop:name=orders');
        await client.names();
        await client.getAll('vibe.db:name=queries');
        await sleep(2000);
        // With no logout, and in the middle of a poll for notifications.
        await jvm.close();
      },
    },

    'console pages closed': {
      pause: 3000,
      async cause() {
        const page = await browser.newPage();
        await page.goto(`http://127.0.0.1:${places.console}/`);
        await page.locator('canvas').first().waitFor();
        await sleep(4000);
        await page.close();
      },
    },
  };
}

/** Returns how often the trouble came. */
export async function repeatUntil(endsAt, { pause, cause }) {
  let count = 0;
  for (; Date.now() + pause < endsAt; count++) {
    await sleep(pause);
    await cause();
  }
  return count;
}
