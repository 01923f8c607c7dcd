// An `import` of one of Node's modules runs all its getters, which load much that is never used: Web Crypto for
// `node:crypto`, and all of `fetch` for `node:http`.

/** Loads one of Node's modules at its first use. */
export const builtin: NodeJS.Process['getBuiltinModule'] = process.getBuiltinModule.bind(process);
