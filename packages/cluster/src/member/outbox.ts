import { reportError, VibeError } from '@vibe/api';
import type { Definition, Ending } from '../protocol/messages.js';

/** Small enough that the hub applies a frame of each of its members without a stall. */
const FRAME_SIZE = 24_000;
/** A definition costs the hub several times the work of an update of its length. */
const WEIGHT_OF_DEFINITIONS = 3;
const MOST_ENDED = 100_000;

/** One export, with what the hub has not been sent of it. Updates add up while they wait, so they stay small. */
export interface Outgoing {
  readonly id: number;
  readonly definition: Definition;
  readonly hasUpdate: boolean;
  /** Whether the present hub has been sent its definition. */
  isDefined: boolean;
  ending: Ending | undefined;
  /** The next update as JSON, which is then no longer waiting. */
  takeUpdate(): string;
  /** Has the present level or state sent again, for a new hub. */
  restate(): void;
  /** It gets no further sample. */
  onEnd(): void;
}

type Parcel = readonly [series: Outgoing, update: string];

/** What waits to be sent to the hub, and the one frame that it has not answered yet. */
export class Outbox {
  /** Names the group. */
  readonly source: string;
  readonly #onWork: () => void;
  readonly #series = new Set<Outgoing>();
  #waiting = new Set<Outgoing | 'restated'>();
  /** From a frame that a hub is known not to have applied. */
  #returned: Parcel[] = [];
  #inFlight: Parcel[] | undefined;
  #endedCount = 0;
  #hasReportedLoss = false;

  constructor(source: string, onWork: () => void) {
    this.source = source;
    this.#onWork = onWork;
  }

  get isAwaitingAnswer(): boolean {
    return this.#inFlight !== undefined;
  }

  get isEmpty(): boolean {
    return this.#waiting.size === 0 && this.#returned.length === 0;
  }

  /** Whether anything would be lost if the member ended now. */
  get hasUpdates(): boolean {
    if (this.#returned.length > 0 || this.#inFlight?.length) return true;
    for (const series of this.#waiting) if (series !== 'restated' && series.hasUpdate) return true;
    return false;
  }

  add(series: Outgoing): void {
    this.#series.add(series);
    this.mark(series);
  }

  mark(series: Outgoing): void {
    if (series.ending) return;
    this.#waiting.add(series);
    this.#onWork();
  }

  end(series: Outgoing, ending: Ending): void {
    if (!this.#series.delete(series)) return;
    this.mark(series);
    series.ending = ending;
    series.onEnd();
    if (++this.#endedCount <= MOST_ENDED || ending === 'left') return;
    this.#endedCount--;
    this.#waiting.delete(series);
    while (series.hasUpdate) series.takeUpdate();
    this.reportLoss(`${MOST_ENDED} removed series wait for the hub, so the last values of further ones are dropped`);
  }

  /** Once, until the hub next takes something. */
  reportLoss(message: string): void {
    if (!this.#hasReportedLoss) reportError(new VibeError('VIBE_QUEUE_FULL', message), this.source);
    this.#hasReportedLoss = true;
  }

  /** For a hub that knows nothing of this member. */
  restate(): void {
    this.#waiting.delete('restated');
    for (const [series] of this.#returned) {
      if (series.ending && !this.#waiting.has(series)) this.#endedCount++;
      this.#waiting.add(series);
    }
    for (const series of this.#series) {
      series.restate();
      this.#waiting.add(series);
    }
    for (const series of this.#waiting) (series as Outgoing).isDefined = false;
    this.#waiting.add('restated');
  }

  /** The entries of the next frame, as the items of a JSON array. */
  takeFrame(): string {
    const parcels: Parcel[] = (this.#inFlight = []);
    const entries: string[] = [];
    let room = FRAME_SIZE;
    const define = (series: Outgoing): void => {
      if (series.isDefined) return;
      series.isDefined = true;
      entries.push(JSON.stringify(['define', series.id, series.definition]));
      room -= WEIGHT_OF_DEFINITIONS * entries.at(-1)!.length;
    };
    const pack = (parcel: Parcel): void => {
      parcels.push(parcel);
      entries.push(`[${parcel[0].id},${parcel[1]}]`);
      room -= parcel[1].length + 8;
    };

    while (room > 0 && this.#returned.length > 0) {
      define(this.#returned[0]![0]);
      pack(this.#returned.shift()!);
    }
    for (const series of this.#waiting) {
      if (room <= 0) break;
      this.#waiting.delete(series);
      if (series === 'restated') {
        entries.push('["restated"]');
        continue;
      }
      define(series);
      while (series.hasUpdate && room > 0) pack([series, series.takeUpdate()]);
      if (series.hasUpdate) this.#waiting.add(series);
      else if (series.ending) {
        entries.push(`["${series.ending}",${series.id}]`);
        this.#endedCount--;
        room -= 100;
      }
    }
    return entries.join();
  }

  noteApplied(): void {
    this.#inFlight = undefined;
    this.#hasReportedLoss = false;
  }

  noteNotApplied(): void {
    this.#returned.unshift(...(this.#inFlight ?? []));
    this.#inFlight = undefined;
  }

  /** The hub may have applied the frame and passed it on, so to send it again could count it twice. */
  noteUnanswered(): void {
    this.#inFlight = undefined;
  }
}
