import {
  type Duration,
  Events,
  type EventSeverity,
  type Handle,
  handleOf,
  invalidArgument,
  reportError,
  type SyncProbe,
  type SyncSampledProbe,
  toMilliseconds,
  VibeError,
  type VibeEvent,
} from '@vibe/api';
import { BEFORE_FLUSH, inBackground } from '@vibe/api/backend';
import type { Block } from './block.js';
import type { Timing } from './protocol.js';
import { type Audience, Watch } from './watch.js';

const SHORTEST_THRESHOLD_MS = 20;
const LONGEST_THRESHOLD_MS = 3_600_000;

/** An event for each block of the event loop, with its stack. It runs while a backend or a listener hears it. */
export interface Watchdog extends Events<Block> {
  /** In milliseconds. */
  readonly threshold: number;
}

export interface WatchdogBuilder {
  /** The shortest block that is an event, from 20 ms to an hour. Defaults to 1 second. */
  withThreshold(threshold: Duration): this;
  /** Defaults to `WARN`. */
  withSeverity(severity: EventSeverity): this;
  /** The least time between two stacks. A block that comes sooner is an event without frames. Defaults to 1 minute. */
  withCaptureInterval(interval: Duration): this;
  /** Writes the stack to standard error once a block has lasted this long, as one that never ends is never an event. */
  logAfter(duration: Duration): this;
  build(): Watchdog;
}

class WatchedEvents implements Watchdog {
  readonly #timing: Timing;
  readonly #events: Events<Block>;
  readonly #reported = new Set<string>();
  #listeners = 0;
  #watch: Watch | undefined;

  readonly #audience: Audience = {
    onBlock: (block) => this.register(block),
    onDebugger: () =>
      this.#reportOnce(
        'VIBE_WATCHDOG_DEBUGGER',
        "stands down while the inspector's port is open, as a breakpoint looks like a block",
      ),
    onNoStacks: (cause) =>
      this.#reportOnce(
        'VIBE_WATCHDOG_NO_STACKS',
        `tells of blocks without their stacks: ${(cause as Error).message}`,
        cause,
      ),
  };

  constructor(timing: Timing, events: Events<Block>) {
    this.#timing = timing;
    this.#events = events;
  }

  get threshold(): number {
    return this.#timing.threshold;
  }

  register(block: Block, severity?: EventSeverity): void {
    this.#events.register(block, severity);
  }

  addListener(listener: (event: VibeEvent<Block>) => void): Handle {
    const listening = this.#events.addListener(listener);
    if (this.#listeners++ === 0) this.#watch = inBackground(() => new Watch(this.#timing, this.#audience));
    return handleOf(() => {
      listening.release();
      if (--this.#listeners === 0) this.#watch?.stop();
    });
  }

  [BEFORE_FLUSH](): Promise<unknown> | undefined {
    return this.#listeners > 0 ? inBackground(() => this.#watch?.settle()) : undefined;
  }

  getTotalEventsProbe(): SyncProbe<number> {
    return this.#events.getTotalEventsProbe();
  }

  getEventsProbe(): SyncSampledProbe<number> {
    return this.#events.getEventsProbe();
  }

  #reportOnce(code: string, message: string, cause?: unknown): void {
    if (this.#reported.has(code)) return;
    this.#reported.add(code);
    reportError(new VibeError(code, message, { cause }), 'The watchdog');
  }
}

class Builder implements WatchdogBuilder {
  readonly #events = Events.builder<Block>().withSeverity('WARN');
  #threshold = 1000;
  #captureInterval = 60_000;
  #logAfter = Infinity;

  withThreshold(threshold: Duration): this {
    const subject = "The watchdog's threshold";
    const milliseconds = toMilliseconds(threshold, subject);
    if (milliseconds < SHORTEST_THRESHOLD_MS || milliseconds > LONGEST_THRESHOLD_MS) {
      throw invalidArgument(subject, `from ${SHORTEST_THRESHOLD_MS} ms to an hour`, threshold);
    }
    this.#threshold = milliseconds;
    return this;
  }

  withSeverity(severity: EventSeverity): this {
    this.#events.withSeverity(severity);
    return this;
  }

  withCaptureInterval(interval: Duration): this {
    this.#captureInterval = toMilliseconds(interval, 'The interval between captures', { allowZero: true });
    return this;
  }

  logAfter(duration: Duration): this {
    this.#logAfter = toMilliseconds(duration, 'The time of logAfter()');
    return this;
  }

  build(): Watchdog {
    const [threshold, captureInterval, logAfter] = [this.#threshold, this.#captureInterval, this.#logAfter];
    if (logAfter < threshold) {
      throw invalidArgument('The time of logAfter()', `at least the threshold of ${threshold} ms`, logAfter);
    }
    return new WatchedEvents({ threshold, captureInterval, logAfter }, this.#events.build());
  }
}

export const Watchdog = {
  /** @example vibe.export(Watchdog.builder().withThreshold('1s').build()).at('node', 'blocks').done() */
  builder: (): WatchdogBuilder => new Builder(),
};
