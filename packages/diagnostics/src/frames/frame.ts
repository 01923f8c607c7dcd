import type { Runtime } from 'node:inspector';
import { fileURLToPath } from 'node:url';

/** A place in the code. Lines and columns count from 1, as in an editor. */
export interface Frame {
  /** Empty for a function that has no name. */
  readonly functionName: string;
  /** Such as `file:///app/orders.js` or `node:fs`. */
  readonly url: string;
  readonly line: number;
  readonly column: number;
}

export function toFrame({ functionName, url, lineNumber, columnNumber }: Runtime.CallFrame): Frame {
  return { functionName, url, line: lineNumber + 1, column: columnNumber + 1 };
}

/** Whether it is neither Node's nor a dependency's. */
export function isOwn({ url }: Frame): boolean {
  return url !== '' && !url.startsWith('node:') && !/[\\/]node_modules[\\/]/.test(url);
}

function pathOf(url: string): string {
  try {
    return fileURLToPath(url);
  } catch {
    return url;
  }
}

/** As a line of a stack trace has it, which terminals and editors make a link of. */
export function describeFrame({ functionName, url, line, column }: Frame): string {
  const text = `${functionName || '<anonymous>'} (${pathOf(url) || '<unknown>'}:${line}:${column})`;
  return text.replace(/\p{Control}/gu, ' ');
}
