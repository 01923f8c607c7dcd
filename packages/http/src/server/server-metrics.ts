import { Family, invalidArgument, type Timer } from '@vibe/api';
import { isThenable } from '@vibe/api/backend';
import { OTHER, type Status } from '../common/conventions.js';
import type { ExportLife } from '../common/export-life.js';
import { firstFailureOf } from '../common/reports.js';
import type { ServedRequest, Settings } from '../options.js';

const TAGS = ['http.request.method', 'http.route', 'http.response.status_code', 'url.scheme', 'error.type'] as const;

/** What one `exportTo` keeps of the requests that are served. */
export class ServerMetrics {
  readonly durations: Family<typeof TAGS, Timer>;
  readonly #settings: Settings;
  readonly #life: ExportLife;
  readonly #reportIgnore = firstFailureOf('The option ignore of HttpProbes');

  constructor(settings: Settings, life: ExportLife) {
    this.durations = Family.of(TAGS, settings.createTimer);
    this.#settings = settings;
    this.#life = life;
  }

  /** A request for which `ignore` fails is counted. */
  ignores(request: ServedRequest): boolean {
    const { ignore } = this.#settings;
    if (ignore === undefined) return false;
    try {
      const answer = ignore(request);
      if (!isThenable(answer)) return Boolean(answer);
      answer.then(undefined, () => {});
      this.#reportIgnore(invalidArgument('its answer', 'true or false, at once', answer));
    } catch (error) {
      this.#reportIgnore(error);
    }
    return false;
  }

  record(method: string, route: string, status: Status, scheme: string, error: string | number, took: number): void {
    if (!this.#life.takesRecording()) return;
    const known = this.#settings.methods.has(method) ? method : OTHER;
    this.durations.withValues(known, route, status, scheme, error).record(took);
  }
}
