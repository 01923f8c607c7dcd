import type { TlsOptions } from 'node:tls';
import type { JmxRole, User } from './server/access.js';

/** What the builder has collected. */
export interface JmxSettings {
  port: number | false;
  httpPort?: number;
  /** Whether a port that is taken is tried again. Defaults to true. */
  retryPort?: boolean;
  retryHttpPort?: boolean;
  publicOrigins?: readonly string[];
  host: string;
  advertised?: { readonly host: string; readonly port?: number };
  users: User[];
  anonymous?: JmxRole;
  tls?: TlsOptions;
  intervalMs: number;
}
