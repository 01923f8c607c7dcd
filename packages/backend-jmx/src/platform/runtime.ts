import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { performance } from 'node:perf_hooks';
import type { MBean } from '../server/bean.js';
import type { TableType } from '../server/types.js';
import { attribute, platformBean, total } from './platform-bean.js';

const STRING_MAP = 'java.util.Map<java.lang.String, java.lang.String>';
const PROPERTIES: TableType = {
  kind: 'table',
  name: STRING_MAP,
  row: { kind: 'composite', name: STRING_MAP, items: { key: 'string', value: 'string' } },
  index: ['key'],
};

/** Not the environment, which holds secrets. */
function systemProperties(): { key: string; value: string | undefined }[] {
  const versions = Object.entries(process.versions).map(([name, value]) => ({ key: `${name}.version`, value }));
  return [...versions, { key: 'node.executable', value: process.execPath }, { key: 'user.dir', value: process.cwd() }];
}

export function runtimeBean(): MBean {
  const text = (description: string, read: () => string) => attribute('string', description, read);
  return platformBean({
    interfaces: ['java.lang.management.RuntimeMXBean'],
    description: 'The Node.js process',
    attributes: {
      Name: text('The process id and the host', () => `${process.pid}@${hostname()}`),
      Pid: attribute('long', 'The process id', () => process.pid),
      VmName: text('The runtime', () => 'Node.js'),
      VmVendor: text('Its maker', () => 'OpenJS Foundation'),
      VmVersion: text('Its version', () => process.versions.node),
      StartTime: attribute(
        'long',
        'When the process started, since 1970',
        () => Math.round(performance.timeOrigin),
        'milliseconds',
      ),
      Uptime: total('How long it has run', () => Math.round(process.uptime() * 1000), 'milliseconds'),
      InputArguments: attribute(
        'string[]',
        "The options given to Node, without the program's own",
        () => process.execArgv,
      ),
      ClassPath: text('The main script', () => process.argv[1] ?? ''),
      LibraryPath: text('NODE_PATH', () => process.env.NODE_PATH ?? ''),
      BootClassPathSupported: attribute('boolean', 'Always false', () => false),
      SystemProperties: attribute(PROPERTIES, 'The versions of Node and its parts', systemProperties),
    },
  });
}

export function compilationBean(): MBean {
  return platformBean({
    interfaces: ['java.lang.management.CompilationMXBean'],
    description: 'The just-in-time compiler',
    attributes: {
      Name: attribute('string', 'The engine and its version', () => `V8 ${process.versions.v8}`),
      CompilationTimeMonitoringSupported: attribute('boolean', 'Always false', () => false),
    },
  });
}

/** Node keeps no list of ES modules that a program could read. */
function loadedModules(): number {
  const { moduleLoadList = [] } = process as { moduleLoadList?: string[] };
  const builtIn = moduleLoadList.filter((entry) => entry.startsWith('NativeModule ')).length;
  return builtIn + Object.keys(createRequire(process.execPath).cache).length;
}

export function classLoadingBean(): MBean {
  let loaded = 0;
  let unloaded = 0;
  return platformBean({
    interfaces: ['java.lang.management.ClassLoadingMXBean'],
    description: "Loaded modules: Node's own and CommonJS ones",
    refresh() {
      const before = loaded;
      loaded = loadedModules();
      unloaded += Math.max(before - loaded, 0);
    },
    attributes: {
      LoadedClassCount: attribute('int', 'The modules loaded now', () => loaded),
      TotalLoadedClassCount: total('The modules loaded so far', () => loaded + unloaded),
      UnloadedClassCount: total('The modules that were seen to leave require.cache', () => unloaded),
      Verbose: {
        ...attribute('boolean', 'Always false', () => false),
        // JConsole has a checkbox for this, and drops the connection if the attribute is read-only.
        write(verbose) {
          if (verbose) throw new Error('Node traces its modules only when started with NODE_DEBUG=module');
        },
      },
    },
  });
}
