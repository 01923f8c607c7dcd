import { invalidArgument } from '@vibe/api';
import { badFile, messageOf, show } from '../common/errors.js';
import { readPath } from './path-value.js';
import { parseProperties, type Property } from './properties.js';
import { CHECKS, type Settings } from './settings.js';

export type FileSettings = Partial<Settings> & { readonly autoReload?: boolean };

type Reader = (property: Property) => unknown;

const readSwitch: Reader = ({ key, value }) => {
  if (/^(?:true|yes|on|1)$/i.test(value)) return true;
  if (/^(?:false|no|off|0)$/i.test(value)) return false;
  throw invalidArgument(key, 'true or false', value);
};

const readLevel: Reader = ({ value }) => (/^\d+$/.test(value) ? Number(value) : value);

/** `60.000` is a minute to some and 60 ms to others, so it is refused with the rest. */
const readDuration: Reader = ({ key, value }) => {
  if (/^\d+$/.test(value)) return Number(value);
  if (/^\d+ ?(?:ms|s|m|h|d)$/i.test(value)) return value.replace(' ', '').toLowerCase();
  throw invalidArgument(key, 'a whole number of milliseconds, such as 60000, or have a unit, such as 60s', value);
};

const KEYS = new Map<string, readonly [keyof FileSettings, Reader]>([
  ['OPTION_ENABLE_MEASUREMENT', ['enabled', readSwitch]],
  ['OPTION_BACKGROUND_TIME', ['backgroundTime', readDuration]],
  ['OPTION_ENABLE_AUTOSNAPSHOT', ['autoSnapshot', readSwitch]],
  ['OPTION_ENABLE_MEMORY_SAVINGS', ['memorySavings', readSwitch]],
  ['OPTION_POINT_IDLETIME', ['idleTime', readDuration]],
  ['OPTION_WORKINGPATH', ['workingPath', readPath]],
  ['OPTION_EXCEPTION_HANDLING', ['exceptionHandling', readLevel]],
  ['OPTION_CONFIG_AUTOFILE', ['autoReload', readSwitch]],
  ['OPTION_DISABLE_DEVIATION', ['disableDeviation', readSwitch]],
]);

/** As in Java, the last of a repeated key wins. */
export function readSettings(bytes: Buffer, source: string): FileSettings {
  const settings: Record<string, unknown> = {};
  for (const property of parseProperties(bytes, source)) {
    const { key, line } = property;
    const [name, read] = KEYS.get(key.toUpperCase()) ?? [];
    if (!name || !read)
      throw badFile(source, line, `${show(key)} is no key. The keys are ${[...KEYS.keys()].join(', ')}`);
    try {
      if (/^(["']).*\1$/.test(property.value)) throw invalidArgument(key, 'written without quotes', property.value);
      settings[name] = name === 'autoReload' ? read(property) : CHECKS[name](read(property), key);
    } catch (error) {
      throw badFile(source, line, messageOf(error));
    }
  }
  return settings;
}
