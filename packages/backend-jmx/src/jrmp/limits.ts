import type { StreamLimits } from '../serialization/reader.js';

export interface PeerLimits extends StreamLimits {
  readonly sockets: number;
  /** From the end of one message to the end of the next, so that trickling bytes does not extend it. */
  readonly idleMs: number;
}

export interface TransportLimits {
  readonly beforeLogin: PeerLimits;
  readonly afterLogin: PeerLimits;
  readonly answerBytes: number;
  /** How long a client may leave an answer unread. Short, as a pending write holds the event loop open. */
  readonly stalledMs: number;
}

export const TRANSPORT_LIMITS: TransportLimits = {
  beforeLogin: { bytes: 8 * 1024, parts: 1000, depth: 8, sockets: 64, idleMs: 30_000 },
  afterLogin: { bytes: 1024 * 1024, parts: 20_000, depth: 64, sockets: 256, idleMs: 120_000 },
  answerBytes: 64 * 1024 * 1024,
  stalledMs: 5000,
};
