import { describeFrame, type Frame, isOwn, toFrame } from '../frames/frame.js';
import { sourceFinder } from '../frames/source-maps.js';
import { type Capture, describeSpan, type Sighting } from './protocol.js';

const LATE_MS = 50;
/** Code that was caught this near the end may be only what ran next. */
const TAIL_MS = 10;
const MOST_FRAMES = 50;
/** The watchdog's own timer, which is caught if the block ends before the inspector is heard. */
const OWN_TIMER = 'onWatchdogBeat';

/** A time in which the event loop did not turn. Times are in milliseconds. */
export interface Block {
  /** It may include up to a quarter of the threshold of other work before the block. */
  readonly duration: number;
  /** Innermost first, and at most 50. Empty where no stack was taken. */
  readonly frames: readonly Frame[];
  /** False where the frames may be those of innocent code, or there are none. The event's message says why. */
  readonly exact: boolean;
  /** What the process used meanwhile, on all its threads. */
  readonly cpuTime: number;
  /** What the garbage collector took of the duration. */
  readonly gcTime: number;
}

/** What the main thread itself knows of a block. */
export interface Stall extends Pick<Block, 'duration' | 'cpuTime' | 'gcTime'> {
  readonly end: number;
}

/** What else than the code may have taken the time. */
function otherCause({ duration, cpuTime, gcTime }: Stall): string | undefined {
  if (gcTime > duration / 2) return `garbage collection took ${describeSpan(gcTime)}`;
  return cpuTime < duration / 10 ? 'the process was waiting, stopped or starved of CPU' : undefined;
}

function doubtAbout({ askedAt, answeredAt }: Capture, { end }: Stall): string | undefined {
  const wait = answeredAt - askedAt;
  if (wait > LATE_MS) return `it came ${describeSpan(wait)} late, as it does after a long native call`;
  return end - answeredAt < TAIL_MS ? 'it was taken as the block ended' : undefined;
}

function framesOf(capture: Capture | undefined): Frame[] {
  if (!capture || capture.frames.some(({ functionName }) => functionName.endsWith(OWN_TIMER))) return [];
  return capture.frames.map(sourceFinder()).map(toFrame);
}

/** `lack` is why there is no stack, where that is known beforehand. */
export function toBlock(stall: Stall, sighting: Sighting | undefined, lack?: string): Block {
  const capture = sighting?.capture;
  const frames = framesOf(capture);
  const culprit = frames.find(isOwn) ?? frames[0];
  const cause = otherCause(stall);
  const doubt = cause ?? (capture && doubtAbout(capture, stall));

  let message = `The event loop was blocked for ${describeSpan(stall.duration)}`;
  if (culprit && !doubt) message += ` in ${describeFrame(culprit)}`;
  else if (culprit) message += `, perhaps in ${describeFrame(culprit)}. The stack is not exact: ${doubt}`;
  else {
    lack ??= sighting && !capture ? 'the last one was taken too recently' : undefined;
    const reasons = [cause, lack].filter(Boolean).join(', and ') || 'the block ended before one could be taken';
    message += `. There is no stack: ${reasons}`;
  }

  const block: Block = {
    duration: Math.round(stall.duration),
    frames: frames.slice(0, MOST_FRAMES),
    exact: culprit !== undefined && !doubt,
    cpuTime: Math.round(stall.cpuTime),
    gcTime: Math.round(stall.gcTime),
  };
  // Not enumerable, so that backends take the block for plain data.
  return Object.defineProperty(block, 'toHumanReadable', { value: () => message });
}
