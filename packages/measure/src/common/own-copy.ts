/** A slice of a string keeps the whole string in memory, and a copy does not. Under jsdom there is no such copying. */
export const ownCopyOf = (text: string): string => globalThis.structuredClone?.(text) ?? text;
