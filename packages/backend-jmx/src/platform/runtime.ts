import { delimiter, sep } from 'node:path';
import { NodeProbes } from '@vibe/api';
import { builtin } from '../builtins.js';
import type { MBean } from '../server/bean.js';
import type { TableType } from '../server/types.js';
import { attribute, constant, platformBean, total, unsupported } from './platform-bean.js';

const os = builtin('node:os');
const { performance } = builtin('node:perf_hooks');

const STRING_MAP = 'java.util.Map<java.lang.String, java.lang.String>';
const PROPERTIES: TableType = {
  kind: 'table',
  name: STRING_MAP,
  row: { kind: 'composite', name: STRING_MAP, items: { key: 'string', value: 'string' } },
  index: ['key'],
};

/** Bun and Deno also give the version of the Node that they imitate, and Bun that of a V8 which it does not have. */
function identity(): { name: string; vendor: string; version: string; engine: string } {
  const { bun, deno, node, v8, webkit } = process.versions;
  if (bun) return { name: 'Bun', vendor: 'Oven', version: bun, engine: `JavaScriptCore ${webkit}` };
  if (deno) return { name: 'Deno', vendor: 'Deno Land', version: deno, engine: `V8 ${v8}` };
  return { name: 'Node.js', vendor: 'OpenJS Foundation', version: node, engine: `V8 ${v8}` };
}

const VM = identity();
const SPECIFICATION = { name: 'ECMAScript', vendor: 'Ecma International', version: 'ECMA-262' };

const mainScript = (): string => process.argv[1] ?? '';
const libraryPath = (): string => process.env.NODE_PATH ?? '';

/** Clients look for Java's names here. The environment and the program's arguments stay out, as they hold secrets. */
function systemProperties(): { key: string; value: string | undefined }[] {
  const properties = {
    ...Object.fromEntries(Object.entries(process.versions).map(([name, value]) => [`${name}.version`, value])),
    'node.executable': process.execPath,
    'user.dir': process.cwd(),
    'java.vm.name': VM.name,
    'java.vm.vendor': VM.vendor,
    'java.vm.version': VM.version,
    'java.vm.info': VM.engine,
    'java.vm.specification.name': SPECIFICATION.name,
    'java.vm.specification.vendor': SPECIFICATION.vendor,
    'java.vm.specification.version': SPECIFICATION.version,
    'sun.java.command': mainScript(),
    'java.class.path': mainScript(),
    'java.library.path': libraryPath(),
    'os.name': os.type(),
    'os.version': os.release(),
    'os.arch': os.arch(),
    'file.separator': sep,
    'path.separator': delimiter,
    'line.separator': os.EOL,
  };
  return Object.entries(properties).map(([key, value]) => ({ key, value }));
}

export function runtimeBean(): MBean {
  const text = (description: string, read: () => string) => attribute('string', description, read);
  return platformBean({
    interfaces: ['java.lang.management.RuntimeMXBean'],
    description: 'The Node.js process',
    attributes: {
      Name: text('The process id and the host', () => `${process.pid}@${os.hostname()}`),
      Pid: attribute('long', 'The process id', () => process.pid),
      VmName: text('The runtime', () => VM.name),
      VmVendor: text('Its maker', () => VM.vendor),
      VmVersion: text('Its version', () => VM.version),
      SpecName: text('The language that it runs', () => SPECIFICATION.name),
      SpecVendor: text('Who specifies that', () => SPECIFICATION.vendor),
      SpecVersion: text('The standard', () => SPECIFICATION.version),
      ManagementSpecVersion: text("That of JDK 17's platform beans, which these follow", () => '3.0'),
      StartTime: attribute(
        'long',
        'When the process started, since 1970',
        () => Math.round(performance.timeOrigin),
        'milliseconds',
      ),
      Uptime: total('How long it has run', () => Math.round(NodeProbes.uptime().read() * 1000), 'milliseconds'),
      InputArguments: attribute(
        'string[]',
        "The options given to Node, without the program's own",
        () => process.execArgv,
      ),
      ClassPath: text('The main script', mainScript),
      LibraryPath: text('NODE_PATH', libraryPath),
      BootClassPathSupported: constant(false),
      BootClassPath: unsupported('string', 'There is no boot class path'),
      SystemProperties: attribute(PROPERTIES, 'The versions of Node and its parts', systemProperties),
    },
  });
}

export function compilationBean(): MBean {
  return platformBean({
    interfaces: ['java.lang.management.CompilationMXBean'],
    description: 'The just-in-time compiler',
    attributes: {
      Name: attribute('string', 'The engine and its version', () => VM.engine),
      CompilationTimeMonitoringSupported: constant(false),
      TotalCompilationTime: unsupported('long', 'The engine does not tell how long it compiles'),
    },
  });
}

/** Node keeps no list of ES modules that a program could read. */
function loadedModules(): number {
  const { moduleLoadList = [] } = process as { moduleLoadList?: string[] };
  const builtIn = moduleLoadList.filter((entry) => entry.startsWith('NativeModule ')).length;
  // The same as `require.cache`, at which webpack warns.
  return builtIn + Object.keys((builtin('node:module') as { _cache?: object })._cache ?? {}).length;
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
        ...constant(false),
        // JConsole has a checkbox for this, and drops the connection if the attribute is read-only.
        write(verbose) {
          if (verbose) throw new Error('Node traces its modules only when started with NODE_DEBUG=module');
        },
      },
    },
  });
}
