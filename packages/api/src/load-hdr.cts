// CommonJS, because only `require` is both lazy and synchronous, and is followed by bundlers.
// eslint-disable-next-line @typescript-eslint/no-require-imports
export = () => require('hdr-histogram-js') as unknown;
