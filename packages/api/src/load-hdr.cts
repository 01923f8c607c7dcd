// CommonJS, because only `require` is both lazy and synchronous, and is followed by bundlers.
/* eslint-disable @typescript-eslint/no-require-imports */
export = (): unknown => {
  // The library makes a TextDecoder as it loads, and Jest's jsdom has none.
  const isLent = typeof globalThis.TextDecoder === 'undefined';
  if (isLent) Reflect.set(globalThis, 'TextDecoder', (require('node:util') as { TextDecoder: unknown }).TextDecoder);
  try {
    return require('hdr-histogram-js');
  } finally {
    if (isLent) Reflect.deleteProperty(globalThis, 'TextDecoder');
  }
};
