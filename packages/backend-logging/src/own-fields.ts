// Neither pino nor winston tells which fields it writes itself, so these look inside. What they cannot find is no error.
import type { Fields } from './entry.js';

type Insides = Record<PropertyKey, unknown>;

/** Gives each field whose name is taken the prefix `vibe_`. */
export function avoiding(taken: readonly string[], fields: Fields): Fields {
  if (!taken.some((name) => fields[name] !== undefined)) return fields;
  const rename = (name: string): string => (taken.includes(name) ? rename(`vibe_${name}`) : name);
  // Only under the name `err` does an error get the logger's serializer.
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name === 'err' ? name : rename(name), value]),
  );
}

/** Gives the names of what a pino logger writes for a level: the level itself, the bindings and the message. */
export function ownFieldsOfPino(logger: object): (level: string) => string[] {
  const pino = logger as Insides & { bindings?(): object; levels?: { values: Record<string, number> } };
  if (pino[symbolOf(logger, 'pino.nestedKey')]) return () => [];
  const formatters = pino[Symbol.for('pino.formatters')] as
    { level?(label: string, number?: number): object } | undefined;
  const messageKey = pino[symbolOf(logger, 'pino.messageKey')] as string | undefined;
  return (level) => [
    ...Object.keys({ ...formatters?.level?.(level, pino.levels?.values[level]), ...pino.bindings?.() }),
    messageKey ?? 'msg',
  ];
}

/** A pino logger that is the same, except that the fields of a record give way to those of its `mixin`. */
export function yieldingToMixin<T extends object>(logger: T): T {
  const pino = logger as Insides;
  if (!pino[symbolOf(logger, 'pino.mixin')]) return logger;
  const strategy = symbolOf(logger, 'pino.mixinMergeStrategy');
  const merge = (pino[strategy] ?? ((fields, mixed) => ({ ...mixed, ...fields }))) as (
    fields: Fields,
    mixed: object,
  ) => object;
  const value: typeof merge = (fields, mixed) => merge(avoiding(Object.keys(mixed ?? {}), fields), mixed);
  return Object.create(logger, { [strategy]: { value } }) as T;
}

/** Gives the names of a winston logger's default fields, and of those that it has as a child. */
export function ownFieldsOfWinston(logger: object): () => string[] {
  const winston = logger as { defaultMeta?: object; write(info: object): void };
  let root = winston;
  while (Object.hasOwn(root, 'write') && 'transports' in Object.getPrototypeOf(root)) {
    root = Object.getPrototypeOf(root) as typeof winston;
  }
  // A child keeps its fields in a closure, and shows them only by adding them to what it hands to its parent.
  let inherited: string[] = [];
  if (root !== winston && !Object.hasOwn(root, 'write')) {
    root.write = (info) => void (inherited = Object.keys(info));
    try {
      winston.write({});
    } finally {
      Reflect.deleteProperty(root, 'write');
    }
  }
  return () => [...inherited, ...Object.keys(winston.defaultMeta ?? {})];
}

/** One that nothing has, if the logger has none of that name. */
function symbolOf(logger: object, description: string): symbol {
  for (let holder: object | null = logger; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const found = Object.getOwnPropertySymbols(holder).find((symbol) => symbol.description === description);
    if (found) return found;
  }
  return Symbol(description);
}
