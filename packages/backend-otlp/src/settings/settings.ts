import { VibeError } from '@vibe/api';
import type { Proxy } from '#internal/posting';
import type { OtlpTlsOptions } from '../types.js';

export const SIGNALS = ['metrics', 'logs'] as const;
export type Signal = (typeof SIGNALS)[number];

export type Attributes = Readonly<Record<string, string | number | boolean>>;

/** What can be set for both signals, or for one. */
export interface Connection {
  /** For both signals it is a base, to which each adds its path. */
  readonly url?: URL;
  /** With their names in lower case. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly tls?: OtlpTlsOptions;
  readonly timeoutMs?: number;
  readonly gzip?: boolean;
  readonly isOff?: boolean;
}

export interface Settings {
  readonly both: Connection;
  readonly metrics: Connection;
  readonly logs: Connection;
  readonly proxy?: Proxy;
  readonly resource: Attributes;
  readonly isDelta: boolean;
  /** The one form that all histograms take, where they can. Without it, each goes by whether it has buckets. */
  readonly histograms?: 'explicit' | 'exponential';
  readonly intervalMs: number;
  readonly flushTimeoutMs?: number;
  readonly queueLimit: number;
}

export const DEFAULTS: Settings = {
  both: {},
  metrics: {},
  logs: {},
  resource: {},
  isDelta: false,
  intervalMs: 60_000,
  queueLimit: 500_000,
};

export function mistake(message: string): VibeError {
  return new VibeError('VIBE_INVALID_ARGUMENT', message);
}
