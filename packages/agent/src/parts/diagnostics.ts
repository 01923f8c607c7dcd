import type { Duration } from '@vibe/api';
import { toBoolean } from '#internal/environment';
import { isInstalled, load } from '../load.js';
import { attempt } from '../telling/say.js';
import type { Part } from './part.js';

const PACKAGE = '@vibe/diagnostics';
const THRESHOLDS_UNTIL_LOGGED = 10;

function toDuration(text: string): Duration {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  if (/^[\d.]{1,9}(ms|s|m|h)$/.test(text)) return text as Duration;
  throw new Error('The value is not a duration. Give a threshold such as 1s or 500ms.');
}

export const WATCHDOG: Part = {
  title: 'The watchdog',
  namedBy: ['WATCHDOG'],
  variables: [],
  isSource: true,
  create({ variables }) {
    const builder = load(PACKAGE).Watchdog.builder();
    const { threshold } = variables.read('WATCHDOG', (text) => builder.withThreshold(toDuration(text)))!.build();
    const blocks = builder.logAfter(THRESHOLDS_UNTIL_LOGGED * threshold).build();
    // It runs only while it is heard, and a block that never ends must be logged whatever the backends are.
    blocks.addListener(() => {});
    return {
      attach: (vibe) =>
        vibe.export(blocks).at('node', 'blocks').withUnit('blocks').withDescription('Blocks of the event loop').done(),
    };
  },
};

/** Offered wherever there are MBeans, if the package is installed. It is loaded when a client first asks. */
export const PROFILES: Part = {
  title: 'Profiling',
  namedBy: [],
  variables: ['HEAP_SNAPSHOTS'],
  create({ variables, made }) {
    const heapSnapshots = attempt('Heap snapshots are off', () => variables.read('HEAP_SNAPSHOTS', toBoolean));
    const servers = [...made.values()].flatMap(({ beanServers = [] }) => beanServers);
    if (heapSnapshots) {
      if (servers.length === 0) throw new Error('VIBE_HEAP_SNAPSHOTS is set, but neither the console nor JMX runs.');
      // Throws if it is missing, which is news only to someone who has asked for it.
      load(PACKAGE);
    }
    if (servers.length === 0 || !isInstalled(PACKAGE)) return {};
    const { MBeanExporter } = load('@vibe/backend-jmx');
    for (const server of servers) {
      const bean = MBeanExporter.lazy(() => new (load(PACKAGE).ProfilesBean)({ heapSnapshots }));
      new MBeanExporter(server).register(bean, { objectName: 'vibe:type=Profiles' });
    }
    return {};
  },
};
