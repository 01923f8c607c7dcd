import type { Duration } from '@vibe/api';
import type { Proxy } from '#internal/posting';
import type { InfluxDBTlsOptions } from './tls-options.js';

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
