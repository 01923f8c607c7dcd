import { TimeSlice } from '@vibe/api';

/** Long work in small steps, written once, and run either at one go or in turns with the event loop. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

/** Steps that write text. One that has nothing to write yet yields `undefined`. */
export type TextSteps = Iterable<string | undefined>;

const CHUNK_LENGTH = 64 * 1024;
const RUN_LENGTH = 512;

export function joinAtOnce(steps: TextSteps): string {
  let text = '';
  for (const piece of steps) text += piece ?? '';
  return text;
}

export async function runInTurns<Result>(steps: Steps<Result>): Promise<Result> {
  const slice = new TimeSlice();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (slice.isOver()) await slice.next();
  }
}

export async function* chunksInTurns(steps: TextSteps): AsyncGenerator<string> {
  const slice = new TimeSlice();
  let chunk = '';
  for (const piece of steps) {
    chunk += piece ?? '';
    if (chunk.length >= CHUNK_LENGTH) {
      yield chunk;
      chunk = '';
    }
    if (slice.isOver()) await slice.next();
  }
  if (chunk !== '') yield chunk;
}

/** A merge sort, because `Array.prototype.sort` cannot pause, and takes seconds for a million rows. */
export function* sortInSteps<T>(items: readonly T[], compare: (a: T, b: T) => number): Steps<T[]> {
  if (items.length <= RUN_LENGTH) {
    yield;
    return items.toSorted(compare);
  }
  const middle = items.length >> 1;
  const left = yield* sortInSteps(items.slice(0, middle), compare);
  const right = yield* sortInSteps(items.slice(middle), compare);
  const sorted = new Array<T>(items.length);
  for (let l = 0, r = 0; l + r < items.length;) {
    const takesLeft = r === right.length || (l < left.length && compare(left[l]!, right[r]!) <= 0);
    sorted[l + r] = takesLeft ? left[l++]! : right[r++]!;
    if ((l + r) % RUN_LENGTH === 0) yield;
  }
  return sorted;
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
