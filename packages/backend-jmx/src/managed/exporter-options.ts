import { inspect } from 'node:util';
import { invalid } from '../errors.js';
import { Assemblers, type Assembler } from './assemblers.js';
import { checkOptions } from './members.js';
import type { NamingStrategy } from './naming.js';
import type { PreparationRules } from './source.js';

export interface MBeanExporterOptions {
  /** What to do when a name is taken. Defaults to `fail`. */
  readonly onExisting?: 'fail' | 'ignore' | 'replace';
  /** Which members of an object show, unless its description lists them. Defaults to `Assemblers.decorated()`. */
  readonly assembler?: Assembler | Assembler['describe'];
  /** Names the objects that have no `objectName` in their description and no `getObjectName()`. */
  readonly naming?: NamingStrategy;
  /** For names that have no domain. Defaults to the server's, `DefaultDomain`. */
  readonly defaultDomain?: string;
  /** Adds a key `identity` to each name, so that several objects of a class can be registered. Defaults to false. */
  readonly uniqueNames?: boolean;
}

export interface ExporterRules extends PreparationRules {
  readonly onExisting: NonNullable<MBeanExporterOptions['onExisting']>;
}

export function rulesOf(options: MBeanExporterOptions, serverDomain: string): ExporterRules {
  checkOptions('An MBeanExporter', options, ['onExisting', 'assembler', 'naming', 'defaultDomain', 'uniqueNames']);
  const { onExisting = 'fail', naming, defaultDomain = serverDomain, uniqueNames = false } = options;
  const given = options.assembler ?? Assemblers.decorated();
  const assembler = typeof given === 'function' ? { describe: given } : given;
  if (!['fail', 'ignore', 'replace'].includes(onExisting)) {
    throw invalid(`onExisting is 'fail', 'ignore' or 'replace', not ${inspect(onExisting)}.`);
  }
  if (typeof assembler.describe !== 'function') {
    throw invalid(`The assembler is one of Assemblers, or a function, not ${inspect(given)}.`);
  }
  if (naming !== undefined && typeof naming !== 'function') {
    throw invalid(`The naming is one of Naming, or a function, not ${inspect(naming)}.`);
  }
  if (typeof defaultDomain !== 'string' || !/^[^:*?\n]+$/.test(defaultDomain)) {
    throw invalid(`The default domain is a text without : * or ?, such as 'shop', not ${inspect(defaultDomain)}.`);
  }
  return { onExisting, assembler, naming, defaultDomain, uniqueNames };
}
