import { Input, type Parser } from './input.js';
import {
  FIRST_HANDLE,
  Flag,
  JavaArray,
  JavaObject,
  PRIMITIVE_SIZES,
  STREAM_HEADER,
  StreamError,
  Tag,
  type Content,
  type JavaClass,
  type JavaField,
  type JavaPrimitive,
  type JavaValue,
} from './model.js';

const MAX_ANCESTORS = 12;

export interface StreamLimits {
  readonly bytes: number;
  /** Values, fields, elements and blocks. Each costs memory and time, and may take a single byte. */
  readonly parts: number;
  readonly depth: number;
}

/** What is left of the limits. Several streams may share one. */
export class Budget {
  #bytes = 0;
  #parts = 0;

  constructor(public limits: StreamLimits) {}

  spendBytes(count: number): void {
    this.#bytes += count;
    if (this.#bytes > this.limits.bytes) throw new StreamError(`The message is over ${this.limits.bytes} bytes`);
  }

  spendParts(count: number): void {
    this.#parts += count;
    if (this.#parts > this.limits.parts) throw new StreamError(`The message has over ${this.limits.parts} parts`);
  }
}

/** Reads a whole stream that holds one value. */
export function deserialize(bytes: Buffer, budget: Budget): JavaValue {
  const input = new Input();
  input.append(bytes);
  const reader = new ObjectReader(input, budget);
  const finish = <T>(parser: Parser<T>): T => {
    const step = parser.next();
    if (!step.done) throw new StreamError('The stream ends too early');
    return step.value;
  };
  finish(reader.header());
  return finish(reader.value());
}

/** Parses one stream of Java's object serialization. A declared length is held to the budget before it is awaited. */
export class ObjectReader {
  readonly #input: Input;
  readonly #budget: Budget;
  /** Undefined stands for a descriptor that is still being read. */
  readonly #handles: (JavaValue | JavaClass | undefined)[] = [];
  #leftInBlock = 0;

  constructor(input: Input, budget: Budget) {
    this.#input = input;
    this.#budget = budget;
  }

  *header(): Parser<void> {
    if (this.#lacks(4)) yield* this.#input.wait(4);
    if (this.#input.u32() !== STREAM_HEADER) throw new StreamError('Not a Java serialization stream');
  }

  /** The next bytes of block data, which the sender may have split into blocks anywhere. */
  *blockData(count: number): Parser<Buffer> {
    const pieces: Buffer[] = [];
    while (count > 0) {
      if (this.#leftInBlock === 0) this.#leftInBlock = yield* this.#blockLength();
      const size = Math.min(count, this.#leftInBlock);
      if (this.#lacks(size)) yield* this.#input.wait(size);
      pieces.push(this.#input.bytes(size));
      this.#leftInBlock -= size;
      count -= size;
    }
    return pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces);
  }

  /** Throws if block data that was announced is still unread. */
  checkBlockIsRead(): void {
    if (this.#leftInBlock > 0) throw new StreamError('There is more block data than expected');
  }

  *value(depth = 0): Parser<JavaValue> {
    this.checkBlockIsRead();
    if (this.#lacksTag(depth)) yield* this.#input.wait(1);
    const tag = this.#input.u8();
    switch (tag) {
      case Tag.NULL:
        return null;
      case Tag.REFERENCE: {
        const value = yield* this.#reference();
        if (typeof value === 'string' || value instanceof JavaObject || value instanceof JavaArray) return value;
        throw new StreamError('A reference leads to no value');
      }
      case Tag.STRING:
        return this.#remember(yield* this.#utf());
      case Tag.LONG_STRING: {
        if (this.#lacks(8)) yield* this.#input.wait(8);
        const length = this.#input.u32() * 2 ** 32 + this.#input.u32();
        if (this.#lacks(length)) yield* this.#input.wait(length);
        return this.#remember(this.#input.utf(length));
      }
      case Tag.OBJECT:
        return yield* this.#object(depth + 1);
      case Tag.ARRAY:
        return yield* this.#array(depth + 1);
      default:
        throw new StreamError(`The tag 0x${tag.toString(16)} is not supported`);
    }
  }

  /** Charges for the next bytes, and tells whether they have yet to arrive. */
  #lacks(count: number): boolean {
    this.#budget.spendBytes(count);
    return this.#input.available < count;
  }

  #remember<T extends JavaValue>(value: T): T {
    this.#handles.push(value);
    return value;
  }

  /** As `#lacks`, for the byte that starts a part. */
  #lacksTag(depth: number): boolean {
    const { limits } = this.#budget;
    if (depth > limits.depth) throw new StreamError(`The message is nested deeper than ${limits.depth}`);
    this.#budget.spendParts(1);
    return this.#lacks(1);
  }

  *#reference(): Parser<JavaValue | JavaClass | undefined> {
    if (this.#lacks(4)) yield* this.#input.wait(4);
    return this.#handles[this.#input.u32() - FIRST_HANDLE];
  }

  *#utf(): Parser<string> {
    if (this.#lacks(2)) yield* this.#input.wait(2);
    const length = this.#input.u16();
    if (this.#lacks(length)) yield* this.#input.wait(length);
    return this.#input.utf(length);
  }

  *#blockLength(): Parser<number> {
    if (this.#lacksTag(0)) yield* this.#input.wait(1);
    const tag = this.#input.u8();
    if (tag !== Tag.BLOCK && tag !== Tag.LONG_BLOCK) throw new StreamError('Block data is missing');
    const size = tag === Tag.BLOCK ? 1 : 4;
    if (this.#lacks(size)) yield* this.#input.wait(size);
    return size === 1 ? this.#input.u8() : this.#input.u32();
  }

  /** Values and blocks up to an end tag. */
  *#contents(depth: number): Parser<Content[]> {
    const contents: Content[] = [];
    for (;;) {
      while (this.#input.available === 0) yield;
      const tag = this.#input.peek();
      if (tag === Tag.END) {
        this.#lacksTag(0);
        this.#input.u8();
        return contents;
      }
      if (tag === Tag.BLOCK || tag === Tag.LONG_BLOCK) {
        const length = yield* this.#blockLength();
        if (this.#lacks(length)) yield* this.#input.wait(length);
        contents.push(this.#input.bytes(length));
      } else {
        contents.push(yield* this.value(depth));
      }
    }
  }

  *#class(depth: number): Parser<JavaClass | null> {
    if (this.#lacksTag(depth)) yield* this.#input.wait(1);
    const tag = this.#input.u8();
    if (tag === Tag.NULL) return null;
    if (tag === Tag.REFERENCE) {
      const known = yield* this.#reference();
      if (known && typeof known === 'object' && 'uid' in known) return known;
      throw new StreamError('A reference leads to no class');
    }
    if (tag !== Tag.CLASS_DESCRIPTOR) throw new StreamError(`The tag 0x${tag.toString(16)} is not supported`);

    const handle = this.#handles.push(undefined) - 1;
    const name = yield* this.#utf();
    if (this.#lacks(11)) yield* this.#input.wait(11);
    const uid = this.#input.bytes(8).readBigUInt64BE();
    const flags = this.#input.u8();
    if ((flags & ~Flag.CUSTOM) !== Flag.SERIALIZABLE) throw new StreamError('Only Serializable classes are supported');
    const fields: JavaField[] = [];
    for (let left = this.#input.u16(); left > 0; left--) fields.push(yield* this.#field(depth));
    // The annotation says where the sender would have us load the class from.
    yield* this.#contents(depth);
    const parent = yield* this.#class(depth + 1);
    const ancestors = parent ? [...parent.ancestors, parent] : [];
    if (ancestors.length > MAX_ANCESTORS) throw new StreamError(`A class has over ${MAX_ANCESTORS} superclasses`);
    return (this.#handles[handle] = { name, uid, custom: (flags & Flag.CUSTOM) !== 0, fields, ancestors });
  }

  *#field(depth: number): Parser<JavaField> {
    if (this.#lacksTag(0)) yield* this.#input.wait(1);
    const code = String.fromCharCode(this.#input.u8());
    const name = yield* this.#utf();
    if (PRIMITIVE_SIZES.has(code)) return { name, signature: code };
    const signature = code === 'L' || code === '[' ? yield* this.value(depth) : null;
    if (typeof signature !== 'string' || signature[0] !== code) throw new StreamError('A field has no valid type');
    return { name, signature };
  }

  *#object(depth: number): Parser<JavaObject> {
    const type = yield* this.#class(depth);
    if (!type) throw new StreamError('An object has no class');
    // No prototype, as the peer chooses the names of the fields.
    const object = this.#remember(new JavaObject(type, Object.create(null) as JavaObject['fields']));
    for (const { fields, custom } of [...type.ancestors, type]) {
      for (const { name, signature } of fields) {
        const size = PRIMITIVE_SIZES.get(signature);
        if (size === undefined) {
          object.fields[name] = yield* this.value(depth);
        } else {
          this.#budget.spendParts(1);
          if (this.#lacks(size)) yield* this.#input.wait(size);
          object.fields[name] = readPrimitive(signature, this.#input.bytes(size), 0);
        }
      }
      if (custom) object.extras.push(yield* this.#contents(depth));
    }
    return object;
  }

  *#array(depth: number): Parser<JavaArray> {
    const type = yield* this.#class(depth);
    if (type?.name[0] !== '[') throw new StreamError('An array has no array class');
    if (this.#lacks(4)) yield* this.#input.wait(4);
    const length = this.#input.u32();
    const code = type.name.charAt(1);
    const size = PRIMITIVE_SIZES.get(code);
    if (size === undefined) {
      if (length > this.#budget.limits.parts) this.#budget.spendParts(length);
      const items: JavaValue[] = [];
      const array = this.#remember(new JavaArray(type, items));
      while (items.length < length) items.push(yield* this.value(depth));
      return array;
    }
    if (code !== 'B') this.#budget.spendParts(length);
    if (this.#lacks(length * size)) yield* this.#input.wait(length * size);
    const bytes = this.#input.bytes(length * size);
    const items = code === 'B' ? bytes : Array.from({ length }, (_, i) => readPrimitive(code, bytes, i * size));
    return this.#remember(new JavaArray(type, items));
  }
}

export function readPrimitive(code: string, bytes: Buffer, offset: number): JavaPrimitive {
  switch (code) {
    case 'Z':
      return bytes[offset] !== 0;
    case 'B':
      return bytes.readInt8(offset);
    case 'C':
      return bytes.readUInt16BE(offset);
    case 'S':
      return bytes.readInt16BE(offset);
    case 'I':
      return bytes.readInt32BE(offset);
    case 'J':
      return bytes.readBigInt64BE(offset);
    case 'F':
      return bytes.readFloatBE(offset);
    default:
      return bytes.readDoubleBE(offset);
  }
}
