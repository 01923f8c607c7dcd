/** A field's type as in a JVM descriptor: `I`, `J`, `Ljava/lang/String;`, `[B`. */
export interface JavaField {
  readonly name: string;
  readonly signature: string;
}

export interface JavaClass {
  readonly name: string;
  readonly uid: bigint;
  /** Whether the class has a `writeObject`, which adds data of its own after the fields. */
  readonly custom: boolean;
  readonly fields: readonly JavaField[];
  /** The serializable superclasses, topmost first. */
  readonly ancestors: readonly JavaClass[];
}

export type JavaValue = null | string | JavaObject | JavaArray;

/** A `long` is a bigint, and a `char` its code. */
export type JavaPrimitive = boolean | number | bigint;

/** What a `writeObject` wrote: values, and primitives as raw bytes. */
export type Content = JavaValue | Buffer;

/** Inert data: its class is only a description, and nothing is ever looked up or run by its name. */
export class JavaObject {
  constructor(
    readonly type: JavaClass,
    readonly fields: Record<string, JavaValue | JavaPrimitive | undefined> = {},
    /** One list for each custom class in the hierarchy, topmost first. */
    readonly extras: Content[][] = [],
  ) {}
}

export class JavaArray {
  constructor(
    readonly type: JavaClass,
    /** A Buffer for `byte[]`. */
    readonly items: (JavaValue | JavaPrimitive)[] | Buffer,
  ) {}
}

export const STREAM_HEADER = 0xaced0005;
export const FIRST_HANDLE = 0x7e0000;

export const Tag = {
  NULL: 0x70,
  REFERENCE: 0x71,
  CLASS_DESCRIPTOR: 0x72,
  OBJECT: 0x73,
  STRING: 0x74,
  ARRAY: 0x75,
  BLOCK: 0x77,
  END: 0x78,
  LONG_BLOCK: 0x7a,
  LONG_STRING: 0x7c,
} as const;

export const Flag = { CUSTOM: 0x01, SERIALIZABLE: 0x02 } as const;

export const PRIMITIVE_SIZES: ReadonlyMap<string, number> = new Map(
  Object.entries({ B: 1, Z: 1, C: 2, S: 2, I: 4, F: 4, J: 8, D: 8 }),
);

/** A stream that is malformed, or past a limit. */
export class StreamError extends Error {}
