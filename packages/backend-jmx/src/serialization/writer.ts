import { isUint8Array } from '../kinds.js';
import {
  FIRST_HANDLE,
  Flag,
  JavaArray,
  PRIMITIVE_SIZES,
  STREAM_HEADER,
  Tag,
  type Content,
  type JavaClass,
  type JavaObject,
  type JavaPrimitive,
  type JavaValue,
} from './model.js';
import { encodedLength } from './modified-utf8.js';
import { Output } from './output.js';

interface EncodedClass {
  readonly bytes: Buffer;
  /** Each field of an object type names it in a string, which takes a handle. */
  readonly strings: number;
}

const encodedClasses = new WeakMap<JavaClass, EncodedClass>();

function encodeClass(type: JavaClass): EncodedClass {
  const output = new Output().u8(Tag.CLASS_DESCRIPTOR).utf(type.name).i64(type.uid);
  output.u8(Flag.SERIALIZABLE | (type.custom ? Flag.CUSTOM : 0)).u16(type.fields.length);
  let strings = 0;
  for (const { name, signature } of type.fields) {
    output.u8(signature.charCodeAt(0)).utf(name);
    if (PRIMITIVE_SIZES.has(signature)) continue;
    output.u8(Tag.STRING).utf(signature);
    strings++;
  }
  // RMI reads a codebase after every descriptor. Ours is always null.
  output.u8(Tag.NULL).u8(Tag.END);
  const encoded = { bytes: output.toBuffer(), strings };
  encodedClasses.set(type, encoded);
  return encoded;
}

export function serialize(value: JavaValue): Buffer {
  const output = new Output();
  new ObjectWriter(output).write(value);
  return output.toBuffer();
}

/** Writes one stream of Java's object serialization. A missing field is written as null or zero. */
export class ObjectWriter {
  readonly #output: Output;
  readonly #handles = new Map<object, number>();
  #nextHandle = FIRST_HANDLE;

  constructor(output: Output) {
    this.#output = output.i32(STREAM_HEADER);
  }

  write(content: Content): void {
    if (content === null) this.#output.u8(Tag.NULL);
    else if (typeof content === 'string') this.#string(content);
    else if (isUint8Array(content)) this.#block(content);
    else if (this.#refer(content)) return;
    else if (content instanceof JavaArray) this.#array(content);
    else this.#object(content, true);
  }

  /** Writes a collection but for its end, so that the elements can follow bit by bit. Its own class must be custom. */
  begin(collection: JavaObject): void {
    this.#object(collection, false);
  }

  /** Writes an object that nothing refers to again, so that it need not be kept. */
  writeOnce(object: JavaObject): void {
    this.#object(object, true, false);
  }

  end(): void {
    this.#output.u8(Tag.END);
  }

  #refer(written: object): boolean {
    const handle = this.#handles.get(written);
    if (handle !== undefined) this.#output.u8(Tag.REFERENCE).i32(handle);
    return handle !== undefined;
  }

  #string(text: string): void {
    const length = encodedLength(text);
    if (length > 0xffff) this.#output.u8(Tag.LONG_STRING).i64(length);
    else this.#output.u8(Tag.STRING).u16(length);
    this.#output.text(text, length);
    this.#nextHandle++;
  }

  #block(bytes: Uint8Array): void {
    if (bytes.length > 0xff) this.#output.u8(Tag.LONG_BLOCK).i32(bytes.length);
    else this.#output.u8(Tag.BLOCK).u8(bytes.length);
    this.#output.bytes(bytes);
  }

  #class(type: JavaClass | undefined): void {
    if (!type) return void this.#output.u8(Tag.NULL);
    if (this.#refer(type)) return;
    const { bytes, strings } = encodedClasses.get(type) ?? encodeClass(type);
    this.#handles.set(type, this.#nextHandle);
    this.#nextHandle += 1 + strings;
    this.#output.bytes(bytes);
    this.#class(type.ancestors.at(-1));
  }

  #object(object: JavaObject, close: boolean, keep = true): void {
    const { type } = object;
    this.#output.u8(Tag.OBJECT);
    this.#class(type);
    const handle = this.#nextHandle++;
    if (keep) this.#handles.set(object, handle);
    let customs = 0;
    for (let i = 0; i <= type.ancestors.length; i++) {
      const level = type.ancestors[i] ?? type;
      for (const { name, signature } of level.fields) this.#item(signature, object.fields[name]);
      if (!level.custom) continue;
      for (const content of object.extras[customs++] ?? []) this.write(content);
      if (close || level !== type) this.end();
    }
  }

  #array(array: JavaArray): void {
    const { type, items } = array;
    this.#output.u8(Tag.ARRAY);
    this.#class(type);
    this.#handles.set(array, this.#nextHandle++);
    this.#output.i32(items.length);
    if (!Array.isArray(items)) return void this.#output.bytes(items);
    const signature = type.name.slice(1);
    for (const item of items) this.#item(signature, item);
  }

  #item(signature: string, item: JavaValue | JavaPrimitive | undefined): void {
    if (signature.length === 1) this.#output.primitive(signature, (item ?? 0) as JavaPrimitive);
    else this.write((item ?? null) as JavaValue);
  }
}
