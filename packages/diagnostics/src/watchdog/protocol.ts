// What the main thread and the watchdog's thread share.
import type { Runtime } from 'node:inspector';
import { performance } from 'node:perf_hooks';
import type { MessagePort } from 'node:worker_threads';

/** In milliseconds. */
export interface Timing {
  readonly threshold: number;
  readonly captureInterval: number;
  /** Infinity for never. */
  readonly logAfter: number;
}

export interface ThreadData extends Timing {
  readonly cells: Int32Array;
  /** One element: the time of the last beat. */
  readonly beatTime: Float64Array;
  /** Takes each `Sighting`. */
  readonly port: MessagePort;
}

/** The indexes of `cells`. */
export const Cell = { BEAT: 0, GATE: 1, IS_DEBUGGED: 2, IS_STOPPED: 3 } as const;

/** The thread connects to the inspector only by taking an open gate, and the main thread closes only an open one. */
export const Gate = { OPEN: 0, CAPTURING: 1, CLOSED: 2 } as const;

export interface Capture {
  /** Innermost first. */
  readonly frames: readonly Runtime.CallFrame[];
  readonly askedAt: number;
  readonly answeredAt: number;
}

/** The thread saw the loop stand still after this beat. Past the limit on captures, it took no stack. */
export interface Sighting {
  readonly beat: number;
  readonly capture?: Capture;
}

export const periodOf = ({ threshold }: Timing): number => threshold / 4;

/** Milliseconds on a clock that never steps, and that both threads have in common. */
export const now = (): number => performance.timeOrigin + performance.now();

export function describeSpan(milliseconds: number): string {
  return milliseconds < 999.5 ? `${Math.round(milliseconds)} ms` : `${Number((milliseconds / 1000).toFixed(1))} s`;
}
