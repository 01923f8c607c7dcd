/**
 * One flush or removal, as Vibe passes it to each backend in turn. A sampler that several backends
 * share takes one sample for an occasion, however many of them ask.
 */
export interface Occasion {
  /** True for the releases of `destroy()`, whose flush has just taken the last sample. */
  readonly followsLastSample: boolean;
}

let current: Occasion | undefined;

export function currentOccasion(): Occasion | undefined {
  return current;
}

/** The occasion holds for the synchronous part of `action`. */
export function during<T>(occasion: Occasion, action: () => T): T {
  const outer = current;
  current = occasion;
  try {
    return action();
  } finally {
    current = outer;
  }
}
