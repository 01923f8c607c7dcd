import { excerpt, invalid } from '../../errors.js';
import type { MBean, MBeanInfo, MBeanOperationInfo, MBeanRegistration } from '../../server/bean.js';
import type { MBeanValue } from '../../server/types.js';
import { CHANGE_NOTIFICATION } from '../managed-bean.js';
import { entriesOf, isObject, type Named } from '../objects.js';

/** pino, winston, or anything else with a `level`: a property, or a method that gets and sets it. */
export interface LeveledLogger {
  level?: unknown;
}

const LOGGER = { name: 'logger', type: 'string', description: 'The name of a logger' } as const;
const LEVEL = { name: 'level', type: 'string', description: 'Such as debug' } as const;
const OPERATIONS: readonly MBeanOperationInfo[] = [
  { name: 'listLoggers', description: 'The names of the loggers', parameters: [], returns: 'string[]', impact: 'read' },
  { name: 'getLevel', description: "A logger's level", parameters: [LOGGER], returns: 'string', impact: 'read' },
  {
    name: 'setLevel',
    description: "Changes a logger's level",
    parameters: [LOGGER, LEVEL],
    returns: 'void',
    impact: 'write',
  },
];

/** A `level` that is a method, as bunyan's is, gets when it is given nothing. */
function levelOf(logger: LeveledLogger): string | null {
  const read: unknown = typeof logger.level === 'function' ? Reflect.apply(logger.level, logger, []) : logger.level;
  const level = read as string | number | undefined;
  return level == null ? null : String(level);
}

/** The levels that a logger knows, if it tells: pino in `levels.values`, winston in `levels`. */
function levelsOf(logger: LeveledLogger): string[] | undefined {
  const { levels } = logger as { levels?: { values?: unknown } };
  if (typeof levels !== 'object' || levels === null) return undefined;
  if (Array.isArray(levels)) return levels.map(String);
  return isObject(levels.values) ? [...new Set([...Object.keys(levels.values), 'silent'])] : Object.keys(levels);
}

/** winston takes any text as a level, and then logs nothing. */
function parseLevel(logger: LeveledLogger, text: MBeanValue): string | number {
  if (typeof text !== 'string' || text.trim() === '') throw invalid('The level is missing.');
  if (typeof logger.level === 'number') {
    if (!Number.isFinite(Number(text))) throw invalid(`This logger's level is a number, not ${excerpt(text)}.`);
    return Number(text);
  }
  const known = levelsOf(logger);
  if (!known) return typeof logger.level === 'function' && /^\d+$/.test(text) ? Number(text) : text;
  const level = known.includes(text) ? text : known.find((name) => name.toLowerCase() === text.trim().toLowerCase());
  if (level === undefined) throw invalid(`${excerpt(text)} is no level of this logger. Use ${known.join(', ')}.`);
  return level;
}

/**
 * Shows the level of each logger as a writable attribute, at `vibe:type=LogLevels`.
 *
 * @example
 * exporter.register(new LogLevelsBean({ app: pino(), audit: winston.createLogger() }));
 */
export class LogLevelsBean implements MBean {
  readonly #loggers: Named<LeveledLogger>;
  #registration: MBeanRegistration | undefined;

  /** The record or map is read at each request, so loggers may be added to it later. */
  constructor(loggers: Named<LeveledLogger>) {
    if (!isObject(loggers) || typeof (loggers as LeveledLogger).level === 'string') {
      throw invalid('A LogLevelsBean takes loggers by name, such as { app: logger }.');
    }
    for (const [name, logger] of entriesOf(loggers)) {
      if (!isObject(logger) || !('level' in logger)) throw invalid(`The logger ${excerpt(name)} has no level.`);
    }
    this.#loggers = loggers;
  }

  getObjectName(): string {
    return 'vibe:type=LogLevels';
  }

  onRegister(registration: MBeanRegistration): void {
    this.#registration = registration;
  }

  getMBeanInfo(): MBeanInfo {
    const attributes = entriesOf(this.#loggers).map(([name, logger]) => {
      const known = levelsOf(logger);
      const description = known ? `One of ${known.join(', ')}` : `The level of ${name}`;
      return { name, type: 'string', writable: true, description } as const;
    });
    const description = "The levels of the application's loggers";
    return {
      className: 'LogLevels',
      description,
      attributes,
      operations: OPERATIONS,
      notifications: [CHANGE_NOTIFICATION],
    };
  }

  getAttribute(name: string): string | null {
    return levelOf(this.#logger(name));
  }

  setAttribute(name: string, value: MBeanValue): void {
    const logger = this.#logger(name);
    const level = parseLevel(logger, value);
    const before = levelOf(logger);
    if (typeof logger.level === 'function') Reflect.apply(logger.level, logger, [level]);
    else logger.level = level;
    this.#registration?.notifyChange(name, 'string', before, levelOf(logger));
  }

  invoke(operation: string, [name, level = null]: MBeanValue[]): unknown {
    if (operation === 'listLoggers') return this.#names();
    return operation === 'getLevel' ? this.getAttribute(name as string) : this.setAttribute(name as string, level);
  }

  #names(): string[] {
    return entriesOf(this.#loggers).map(([name]) => name);
  }

  #logger(name: string): LeveledLogger {
    const logger = entriesOf(this.#loggers).find(([known]) => known === name)?.[1];
    if (logger) return logger;
    throw invalid(`There is no logger ${excerpt(String(name))}. There is ${this.#names().join(', ') || 'none'}.`);
  }
}
