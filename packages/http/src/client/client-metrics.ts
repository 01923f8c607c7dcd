import { Family, type Timer } from '@vibe/api';
import { OTHER, type Status } from '../common/conventions.js';
import type { ExportLife } from '../common/export-life.js';
import type { Settings } from '../options.js';

const TAGS = [
  'http.request.method',
  'server.address',
  'server.port',
  'http.response.status_code',
  'error.type',
] as const;
const MOST_HOSTS = 100;
const IDLE_TIME = '1h';

export interface Host {
  readonly address: string;
  readonly port: number | '';
}

const OTHER_HOST = { address: OTHER, port: OTHER };

/** What one `exportTo` keeps of the requests that the process makes. */
export class ClientMetrics {
  readonly durations: Family<typeof TAGS, Timer>;
  readonly #settings: Settings;
  readonly #life: ExportLife;
  /** The hosts that have series, and how many series the family has unless some have expired. */
  readonly #hosts = new Set<string>();
  #seriesCount = 0;

  constructor(settings: Settings, life: ExportLife) {
    const create = (): Timer => {
      this.#seriesCount++;
      return settings.createTimer();
    };
    this.durations = Family.of(TAGS, create, { expireAfter: IDLE_TIME });
    this.#settings = settings;
    this.#life = life;
  }

  record(method: string, host: Host, status: Status, error: string | number, took: number): void {
    if (!this.#life.takesRecording()) return;
    const known = this.#settings.methods.has(method) ? method : OTHER;
    const { address, port } = this.#admits(`${host.address} ${host.port}`) ? host : OTHER_HOST;
    this.durations.withValues(known, address, port, status, error).record(took);
  }

  #admits(host: string): boolean {
    if (this.durations.size < this.#seriesCount) this.#forgetExpiredHosts();
    if (this.#hosts.size < MOST_HOSTS) this.#hosts.add(host);
    return this.#hosts.has(host);
  }

  #forgetExpiredHosts(): void {
    this.#hosts.clear();
    for (const [{ 'server.address': address, 'server.port': port }] of this.durations) {
      if (port !== OTHER) this.#hosts.add(`${address} ${port}`);
    }
    this.#seriesCount = this.durations.size;
  }
}
