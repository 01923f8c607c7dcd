import type { Runtime } from 'node:inspector';
import type { SourceMap, SourceMapping } from 'node:module';

function findMap(url: string): SourceMap | undefined {
  if (url === '' || url.startsWith('node:')) return undefined;
  try {
    return process.getBuiltinModule('node:module').findSourceMap(url);
  } catch {
    // A broken map leaves the compiled position, which is still true.
    return undefined;
  }
}

/** Makes a function that gives a frame's place in its source, or the frame itself where Node has no map for it. */
export function sourceFinder(): (frame: Runtime.CallFrame) => Runtime.CallFrame {
  const maps = new Map<string, SourceMap | undefined>();
  return (frame) => {
    if (!maps.has(frame.url)) maps.set(frame.url, findMap(frame.url));
    const entry: Partial<SourceMapping> = maps.get(frame.url)?.findEntry(frame.lineNumber, frame.columnNumber) ?? {};
    const {
      generatedLine,
      originalSource: url,
      originalLine: lineNumber = 0,
      originalColumn: columnNumber = 0,
    } = entry;
    // For a line that the compiler added, Node gives the last entry before it, which is some other function's.
    return url && generatedLine === frame.lineNumber ? { ...frame, url, lineNumber, columnNumber } : frame;
  };
}
