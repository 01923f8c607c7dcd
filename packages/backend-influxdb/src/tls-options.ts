import type { ConnectionOptions } from 'node:tls';

/** How to trust the server, and how to prove oneself to it, as `node:tls` takes them. */
export type InfluxDBTlsOptions = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'passphrase' | 'pfx' | 'servername' | 'rejectUnauthorized'
>;
