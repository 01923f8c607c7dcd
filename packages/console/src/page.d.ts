// The types of `#page`, which scripts/bundle.js writes to dist/page.js from the code in browser/.

/** The whole page, with its script and style inside. */
export const html: string;
/** A Content-Security-Policy that lets only that script and style run. */
export const policy: string;
