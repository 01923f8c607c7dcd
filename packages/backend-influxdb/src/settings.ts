import type { ConnectionOptions } from 'node:tls';
import type { Duration } from '@vibe/api';
import type { Proxy } from '#internal/posting';

/** How to trust the server, and how to prove oneself to it, as `node:tls` takes them. */
export type InfluxDBTlsOptions = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'passphrase' | 'pfx' | 'servername' | 'rejectUnauthorized'
>;

export type Credentials = { readonly user: string; readonly password: string } | { readonly token: string };

export type Destination =
  | { readonly version: 1; readonly database: string; readonly retentionPolicy: string | undefined }
  | { readonly version: 2; readonly bucket: string; readonly organization: string | undefined }
  | { readonly version: 3; readonly database: string };

export interface ServerSettings {
  /** Without credentials or a trailing slash. */
  readonly url: string;
  readonly credentials: Credentials | undefined;
  readonly destination: Destination;
  readonly tls: InfluxDBTlsOptions | undefined;
  readonly proxy: Proxy | undefined;
}

export interface Settings extends ServerSettings {
  readonly tags: Readonly<Record<string, string>>;
  readonly interval: Duration | undefined;
  readonly flushTimeout: Duration | undefined;
  readonly queueLimit: number;
}
