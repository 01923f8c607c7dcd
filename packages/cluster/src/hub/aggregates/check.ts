import { type Check, type CheckEvent, handleOf, type Vibe } from '@vibe/api';
import { type CheckUpdate, type Definition, expect, type Verdict } from '../../protocol/messages.js';
import { decode } from '../../protocol/values.js';
import type { Announcements } from '../announcements.js';
import type { Roster, Worker } from '../roster.js';
import { type Share, SingleAggregate } from './aggregate.js';
import { Relay } from './events.js';

interface Vote extends Omit<CheckUpdate, 'reminder'> {
  readonly worker: Worker;
}

export interface Group {
  readonly vibe: Vibe;
  readonly roster: Roster;
  readonly announcements: Announcements;
}

/** A check that is met if any member's is. Each member judges its own, and this only counts their votes. */
export class CheckAggregate extends SingleAggregate {
  protected readonly exported: Check;
  readonly #key: string;
  readonly #group: Group;
  readonly #changes = new Relay<CheckEvent>();
  readonly #votes = new Map<Share, Vote>();
  #isShown = false;

  constructor(group: Group, definition: Definition, key: string) {
    super(group.vibe, definition);
    this.#key = key;
    this.#group = group;
    const state = (): Check['state'] => this.#state();
    this.exported = {
      get state() {
        return state();
      },
      severity: definition.severity,
      isConditionsMet: () => state() === 'met',
      start: () => handleOf(() => {}),
      sampleNow: () => Promise.resolve(),
      addListener: (listener) => this.#changes.addListener(listener),
    };
  }

  join(worker: Worker): Share {
    const share: Share = {
      apply: (update) => {
        const { state, change, reminder } = update as CheckUpdate;
        expect(['met', 'unmet', 'unknown'].includes(state), 'the state of a check');
        for (const verdict of [change, reminder]) if (verdict) toEvent(verdict, false, verdict.time);
        const vote = { worker, state, change };
        this.#votes.set(share, vote);
        this.#judge(change);
        if (reminder) this.#remind(vote, reminder);
      },
      leave: () => {
        // A short program must not lose its alert to the hold.
        if (this.#votes.get(share)?.change?.isMet) this.#judge(undefined, true);
        this.#votes.delete(share);
        this.#judge();
      },
    };
    return share;
  }

  override show(): void {
    super.show();
    this.#isShown = true;
    this.#group.announcements.judges.set(this.#key, () => this.#judge());
    this.#judge();
  }

  override hide(): void {
    super.hide();
    this.#isShown = false;
    this.#group.announcements.judges.delete(this.#key);
  }

  forget(): void {
    this.#group.announcements.forget(this.#key);
  }

  #state(): Check['state'] {
    const votes = [...this.#votes.values()];
    if (votes.some(({ state }) => state === 'met') || this.#absentVoters().length > 0) return 'met';
    // A member whose probe has failed since it was met has not found it unmet.
    if (votes.some(({ change }) => change?.isMet)) return 'unknown';
    return votes.some(({ worker, state }) => worker.isLive && state === 'unmet') ? 'unmet' : 'unknown';
  }

  /** The members that had it met under the hub before, or before they were cut off, and have not been heard since. */
  #absentVoters(): readonly string[] {
    const { announcements, roster } = this.#group;
    const hasVoted = (id: string): boolean => [...this.#votes.values()].some(({ worker }) => worker.seat.id === id);
    const voters = announcements.get(this.#key)?.voters ?? [];
    return voters.filter((id) => roster.get(id)?.hasRestated === false && !hasVoted(id));
  }

  #judge(cause?: Verdict, ignoresHold = false): void {
    const { announcements } = this.#group;
    if (!this.#isShown || (announcements.isOnHold && !ignoresHold)) return;
    const told = announcements.get(this.#key) ?? { isMet: false, since: 0, voters: [] };
    const met = [...this.#votes.values()].filter(({ change }) => change?.isMet);
    const voters = [...met.map(({ worker }) => worker.seat.id), ...this.#absentVoters()].sort();
    const isMet = met.length > 0 || (told.isMet && this.#state() !== 'unmet');
    if (isMet === told.isMet) {
      if (voters.join() !== told.voters.join()) announcements.set(this.#key, { ...told, voters });
      return;
    }
    const isCause = cause?.isMet === isMet && cause.time >= told.since;
    const verdict = met[0]?.change ?? (isCause ? cause : { isMet, time: Date.now(), value: false });
    const since = Math.max(verdict.time, told.since);
    announcements.set(this.#key, { isMet, since, voters });
    this.#changes.pass(toEvent({ ...verdict, time: since }, false, since));
  }

  /** Every member sends reminders. Only those of the lowest slot that agrees with the group are passed on. */
  #remind(vote: Vote, reminder: Verdict): void {
    const { announcements } = this.#group;
    const told = announcements.get(this.#key);
    if (announcements.isOnHold || reminder.isMet !== (told?.isMet ?? false)) return;
    const speaksFirst = ({ worker, state }: Vote): boolean =>
      worker.isLive && state === vote.state && worker.seat.slot < vote.worker.seat.slot;
    if ([...this.#votes.values()].some(speaksFirst)) return;
    this.#changes.pass(toEvent(reminder, true, told?.since ?? vote.worker.seat.startedAt));
  }
}

class GroupVerdict implements CheckEvent {
  constructor(
    // A plain field, so that it is there when a backend writes the event as JSON.
    private readonly conditionsMet: boolean,
    readonly repeating: boolean,
    readonly since: number,
    readonly time: number,
    readonly value: unknown,
  ) {}

  isConditionsMet(): boolean {
    return this.conditionsMet;
  }
}

/** Throws if the verdict is damaged. */
function toEvent(
  { isMet, time, value, unknownFor, lastError }: Verdict,
  repeating: boolean,
  since: number,
): CheckEvent {
  expect(typeof isMet === 'boolean' && Number.isFinite(time), 'the change of a check');
  const outage = { ...(unknownFor !== undefined && { unknownFor }), ...(lastError !== undefined && { lastError }) };
  return Object.assign(new GroupVerdict(isMet, repeating, since, time, decode(value)), outage);
}
