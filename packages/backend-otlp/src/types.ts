import type { ConnectionOptions } from 'node:tls';

/** How to trust the receiver, and how to prove oneself to it, as `node:tls` takes them. */
export type OtlpTlsOptions = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'passphrase' | 'pfx' | 'servername' | 'rejectUnauthorized'
>;

/** Every data point and log record is counted in exactly one of the first three. */
export interface OtlpStats {
  /** Those that the receiver has taken. */
  readonly written: number;
  /** Those that are waiting or being sent. */
  readonly queued: number;
  /** Those that the receiver refused, that passed the queue's limit, or that were left at the end. */
  readonly dropped: number;
  /** Requests that failed and were put off for another try. */
  readonly retries: number;
}
