// Stands in for @vibe/api until that has these helpers.
export class VibeError extends Error {
  constructor(
    readonly code: `VIBE_${string}`,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
export function reportError(error: unknown, source: string): void {
  process.emitWarning(`${source}: ${String(error)}`);
}
export class TimeSlice {
  #start = performance.now();
  isOver(): boolean {
    return performance.now() - this.#start > 2;
  }
  async next(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#start = performance.now();
  }
}
