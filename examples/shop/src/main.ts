import { paint } from './monitoring/terminal.js';
import { openShop } from './shop.js';

const { backends, customers, close } = await openShop();
const { page, jmx, prometheus, influx, mail } = backends;

const off = paint('gray', 'off');
const places = {
  Console: page.url ?? off,
  JMX: jmx.url ?? off,
  JConsole: jmx.port ? `jconsole 127.0.0.1:${jmx.port}` : off,
  Prometheus: prometheus.port ? `http://127.0.0.1:${prometheus.port}/metrics` : off,
  InfluxDB: influx ? 'on' : paint('gray', 'off; set INFLUX_URL'),
  Mail: mail ? 'on' : paint('gray', 'off; set SMTP_HOST'),
};
console.log();
for (const [name, place] of Object.entries(places)) console.log(`  ${paint('bold', name.padEnd(12))}${place}`);
console.log(`
  The shop is open. In ten seconds a sale will overload its database and set off an alert.
  Under MBeans, start a sale of your own, grow the pool, or change the log level.
  Reports' runReports blocks the event loop: the alert names the function, and Diagnostics draws it. Ctrl-C closes the shop.
`);

const sale = setTimeout(() => customers.startSale(20), 10_000);

let isClosing = false;
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    // npm passes on the signal that the terminal has sent already.
    if (isClosing) return;
    isClosing = true;
    clearTimeout(sale);
    console.log('\nClosing, with a last flush:');
    void close();
  });
}
