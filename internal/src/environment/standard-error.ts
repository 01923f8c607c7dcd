/** Writes a line. Where nobody reads the stream any more, a second line through a `console` would end the process. */
export function toStandardError(line: string): void {
  const { stderr } = process;
  const ignore = (error?: Error | null): void => {
    if (error && stderr.listenerCount('error') === 0) stderr.once('error', () => {});
  };
  try {
    stderr.write(`${line}\n`, 'utf8', ignore);
  } catch {
    // A file throws where a pipe emits, and there is nowhere else to say it.
  }
}
