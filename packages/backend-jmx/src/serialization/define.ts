import { JavaArray, PRIMITIVE_SIZES, type JavaClass } from './model.js';

export const STRING = 'java.lang.String';
export const OBJECT = 'java.lang.Object';

interface Definition {
  readonly parent?: JavaClass;
  readonly custom?: boolean;
  /** In the order of the wire. A type is a primitive's letter, a class name, or either with `[]`. */
  readonly fields?: Readonly<Record<string, string>>;
}

function signatureOf(type: string): string {
  if (type.endsWith('[]')) return `[${signatureOf(type.slice(0, -2))}`;
  return PRIMITIVE_SIZES.has(type) ? type : `L${type.replaceAll('.', '/')};`;
}

export function defineClass(
  name: string,
  uid: bigint,
  { parent, custom = false, fields = {} }: Definition = {},
): JavaClass {
  return {
    name,
    uid,
    custom,
    fields: Object.entries(fields).map(([field, type]) => ({ name: field, signature: signatureOf(type) })),
    ancestors: parent ? [...parent.ancestors, parent] : [],
  };
}

const arrayClasses = new Map<string, JavaClass>();

/** `element` is a primitive's letter or a class name as `Class.getName()` gives it. */
export function arrayOf(element: string, items: JavaArray['items']): JavaArray {
  let type = arrayClasses.get(element);
  if (!type) {
    const name = element.length === 1 || element.startsWith('[') ? `[${element}` : `[L${element};`;
    // Java does not check the UID of an array class.
    arrayClasses.set(element, (type = defineClass(name, 0n)));
  }
  return new JavaArray(type, items);
}
