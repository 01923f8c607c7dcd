// Events and the changes of checks, which cannot be added up while they wait, and so are queued.
import type { Check, CheckEvent, VibeEvent } from '@vibe/api';
import type { CheckUpdate, Definition, EventUpdate, Verdict } from '../protocol/messages.js';
import { encode, type Encoded } from '../protocol/values.js';
import type { Outbox } from './outbox.js';
import { Series } from './series.js';

const MOST_QUEUED = 10_000;
const MOST_QUEUED_CHARACTERS = 16 * 2 ** 20;
const LONGEST_TEXT = 64 * 2 ** 10;
const MOST_PARTS = 10_000;

/** What all of a member's queues hold together. */
export class Allowance {
  count = 0;
  characters = 0;
  /** Dropped since this was last reported. */
  dropped = 0;
}

abstract class QueuedSeries<Item> extends Series<Item> {
  readonly #allowance: Allowance;
  readonly #queue: string[] = [];

  constructor(outbox: Outbox, definition: Definition, allowance: Allowance) {
    super(outbox, definition);
    this.#allowance = allowance;
  }

  get hasUpdate(): boolean {
    return this.#queue.length > 0;
  }

  takeUpdate(): string {
    const update = this.#queue.shift()!;
    this.#allowance.count--;
    this.#allowance.characters -= update.length;
    return update;
  }

  /** When there is no room, the oldest of this series goes, so a flood of one kind costs no other its place. */
  protected queue(update: EventUpdate | CheckUpdate): void {
    const [allowance, text] = [this.#allowance, JSON.stringify(update)];
    const isFull = (): boolean =>
      allowance.count >= MOST_QUEUED || allowance.characters + text.length > MOST_QUEUED_CHARACTERS;
    while (isFull() && this.#queue.length > 0) {
      this.takeUpdate();
      allowance.dropped++;
      this.outbox.reportLoss('the hub is not taking events as fast as they come, so the oldest are dropped');
    }
    this.#queue.push(text);
    allowance.count++;
    allowance.characters += text.length;
  }

  /** Never throws, whatever the data's getters do. */
  protected encodeData(data: unknown): Encoded {
    try {
      const encoded = encode(data, MOST_PARTS);
      if (JSON.stringify(encoded).length <= LONGEST_TEXT) return encoded;
      if (typeof data === 'string') return data.slice(0, LONGEST_TEXT);
      throw new RangeError(`it takes more than ${LONGEST_TEXT} characters`);
    } catch (error) {
      this.complain(`an event is sent without its data: ${(error as Error | undefined)?.message}`);
      return encode(undefined);
    }
  }
}

export class EventSeries extends QueuedSeries<VibeEvent<unknown>> {
  protected note({ time, severity, message, isMessageDerived, data }: VibeEvent<unknown>): void {
    if (message.length > LONGEST_TEXT) this.complain(`an event's message is cut to ${LONGEST_TEXT} characters`);
    this.queue({
      time,
      severity,
      message: message.slice(0, LONGEST_TEXT),
      isMessageDerived,
      data: this.encodeData(data),
    });
  }
}

/** Is written the check's changes and reminders, and is skipped to make it look at the check's state. */
export class CheckSeries extends QueuedSeries<VibeEvent<CheckEvent>> {
  readonly #check: Check;
  #state: CheckUpdate['state'] = 'unknown';
  #change: Verdict | undefined;

  constructor(outbox: Outbox, definition: Definition, allowance: Allowance, check: Check) {
    super(outbox, definition, allowance);
    this.#check = check;
  }

  override restate(): void {
    if (!this.hasUpdate) this.queue({ state: this.#state, change: this.#change });
  }

  protected note(event: VibeEvent<CheckEvent> | undefined): void {
    const { state } = this.#check;
    if (!event && state === this.#state) return;
    this.#state = state;
    const verdict = event && this.#verdictOf(event.data);
    const isReminder = event?.data.repeating === true;
    if (verdict && !isReminder) this.#change = verdict;
    this.queue({ state, change: this.#change, reminder: isReminder ? verdict : undefined });
  }

  #verdictOf(change: CheckEvent): Verdict {
    const { time, value, unknownFor, lastError } = change;
    const isMet = change.isConditionsMet();
    return { isMet, time, value: this.encodeData(value), unknownFor, lastError: lastError?.slice(0, LONGEST_TEXT) };
  }
}
