import { performance } from 'node:perf_hooks';
import { clearInterval, setInterval } from 'node:timers';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { reportError } from '@vibe/api';
import { type Block, type Stall, toBlock } from './block.js';
import { Lookout } from './lookout.js';
import { Pauses } from './pauses.js';
import { now, periodOf, type Sighting, type Timing } from './protocol.js';

const LONGEST_WAIT_FOR_STACK_MS = 1000;

export interface Audience {
  onBlock(block: Block): void;
  onDebugger(): void;
  onNoStacks(reason: unknown): void;
}

/** The clocks at one beat, in milliseconds. */
interface Reading {
  readonly time: number;
  readonly idleTime: number;
  readonly cpuTime: number;
}

function read(): Reading {
  const { user, system } = process.cpuUsage();
  // Only Node counts the time that its loop is idle.
  return { time: now(), idleTime: performance.nodeTiming?.idleTime || 0, cpuTime: (user + system) / 1000 };
}

/** A running watchdog. A timer beats on the event loop, and a beat that comes late has measured a block. */
export class Watch {
  readonly #timing: Timing;
  readonly #audience: Audience;
  readonly #pauses = new Pauses();
  readonly #timer: NodeJS.Timeout;
  /** By beat, for the blocks that have ended and are not yet told. */
  readonly #untold = new Map<number, Sighting | undefined>();
  readonly #onBeforeExit = (): void => void this.settle();
  #telling: Promise<unknown> | undefined;
  #lookout: Lookout | undefined;
  #beat = 0;
  #last: Reading;

  constructor(timing: Timing, audience: Audience) {
    this.#timing = timing;
    this.#audience = audience;
    const lose = (reason: unknown): void => {
      this.#lookout = undefined;
      audience.onNoStacks(reason);
    };
    try {
      this.#lookout = new Lookout(timing, lose);
    } catch (error) {
      lose(error);
    }
    this.#last = read();
    this.#timer = setInterval(this.onWatchdogBeat.bind(this), periodOf(timing)).unref();
    process.on('beforeExit', this.#onBeforeExit);
  }

  /** Tells of a block that has only just ended, as the process may not live to the next beat. */
  settle(): Promise<unknown> | undefined {
    if (now() - this.#last.time >= this.#timing.threshold) this.onWatchdogBeat();
    return this.#untold.size > 0 ? this.#telling : undefined;
  }

  stop(): void {
    process.off('beforeExit', this.#onBeforeExit);
    clearInterval(this.#timer);
    this.#pauses.stop();
    this.#lookout?.stop();
  }

  /** `toBlock` knows this method by its name, which minifiers leave alone as it is public. */
  onWatchdogBeat(): void {
    const [beat, last, next] = [this.#beat, this.#last, read()];
    const wasDebugged = this.#lookout?.isDebugged;
    this.#last = next;
    this.#beat = (beat + 1) | 0;
    this.#lookout?.beat(this.#beat, next.time);

    const gap = next.time - last.time;
    // A process that is stopped while it waits counts that time as idle, but its beat is late all the same.
    const duration = gap - Math.min(next.idleTime - last.idleTime, periodOf(this.#timing));
    if (wasDebugged || this.#lookout?.isDebugged) this.#audience.onDebugger();
    else if (duration >= this.#timing.threshold) {
      const stall = { duration, cpuTime: next.cpuTime - last.cpuTime, end: next.time };
      this.#telling = this.#tell(beat, stall).catch((error) => reportError(error, 'The watchdog'));
    }
    if (this.#untold.size === 0) this.#pauses.forget();
  }

  async #tell(beat: number, stall: Omit<Stall, 'gcTime'>): Promise<void> {
    this.#untold.set(beat, undefined);
    try {
      // By then Node has told of the block's garbage collections.
      await setImmediate();
      const deadline = now() + LONGEST_WAIT_FOR_STACK_MS;
      while (this.#lookout?.isCapturing && now() < deadline) await sleep(2);
      for (const sighting of this.#lookout?.sightings() ?? []) {
        // Of a block that was also logged, the first stack is the one that is kept.
        if (this.#untold.has(sighting.beat) && !this.#untold.get(sighting.beat)?.capture)
          this.#untold.set(sighting.beat, sighting);
      }
      const gcTime = this.#pauses.between(stall.end - stall.duration, stall.end);
      const lack = this.#lookout ? undefined : 'none can be taken here';
      this.#audience.onBlock(toBlock({ ...stall, gcTime }, this.#untold.get(beat), lack));
    } finally {
      this.#untold.delete(beat);
    }
  }
}
