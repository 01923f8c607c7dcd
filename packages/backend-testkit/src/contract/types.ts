import type { Value, VibeBackend } from '@vibe/api';

export type ExportKind = 'probe' | 'sampledProbe' | 'timeSampler' | 'histogram' | 'events' | 'check';

/** One sample, series or event, as the outside got it. */
export interface Received {
  /** The kit's paths are single lower-case words. Take off what the backend adds, such as `_total`. */
  readonly path: string;
  readonly tags: Readonly<Record<string, string>>;
  /** A probe's number; a histogram's `{ samples }`; a check's boolean, or 0 or 1; or how many events there were. */
  readonly value?: Value;
  /** An event's message, or a text that holds it. */
  readonly message?: string;
}

/** One backend and its outside, for one test. */
export interface BackendFixture {
  /** The kit watches what this opens, so start servers of your own before, in `setUp`. */
  createBackend(): VibeBackend;
  /** For `push`, all that has arrived so far. For `pull`, what a client sees now. Throw if any of it is malformed. */
  received(): readonly Received[] | Promise<readonly Received[]>;
  tearDown?(): unknown;
}

export interface BackendUnderTest {
  /** Whether the backend sends, or is asked. Defaults to `push`. */
  readonly delivery?: 'push' | 'pull';
  /** The kinds that it handles. Defaults to all. */
  readonly kinds?: readonly ExportKind[];
  /** The milliseconds to wait for something to show in `received()`. Defaults to 3,000. */
  readonly patience?: number;
  /** Called for each test. */
  setUp(): BackendFixture | Promise<BackendFixture>;
}
