import type { DeliveryOutcome } from '@vibe/api';
import { after } from '@vibe/api/backend';
import { type Anatomy, dissect } from '../lines/anatomy.js';
import { linesOf, type Pack } from '../lines/pack.js';
import { isAboutRequest, type Refusal } from '../server/answers.js';
import type { LineSender } from '../server/line-sender.js';
import { divide, type Part } from './division.js';
import { Findings } from './findings.js';
import { Inquiry } from './inquiry.js';
import { Tally } from './tally.js';
import type { Witnesses } from './witnesses.js';

const REQUESTS_AT_ONCE = 8;
/** The search may be refused this many times at once, and then at this rate. */
const BURST = 64;
const REFUSALS_PER_SECOND = 4;
/** After this, lines of one shape that are refused together are dropped together. */
const LONGEST_SEARCH_MS = 2 * 60_000;
/** A status such as 500 may be chance, so a line must get it this often while others are taken. */
const STRIKES = 3;
/** A server that took a write so lately is not thought to be down. */
const AT_WORK_MS = 30_000;
const IDLE_MS = 250;
const LINES_PER_TURN = 500;

/** Lines that were in a refused request. */
export interface Suspect extends Part {
  /** The sender's count of receipts when they were last seen. */
  readonly receipts: number;
  /** What the server said to these very lines, if they need not be sent before they are divided. */
  readonly refusal?: Refusal | undefined;
  readonly searchedSince?: number | undefined;
  readonly strikes?: number;
  /** Whether they were last refused while the server took nothing else either. */
  readonly isUndecided?: boolean;
}

/** Searches refused requests for their bad lines, and delivers the others, at a bounded rate of requests. */
export class Sifter {
  readonly #sender: LineSender;
  readonly #witnesses: Witnesses;
  readonly #findings = new Findings();
  #allowance = BURST;
  #allowedAt = performance.now();
  /** The shapes of which a sample is under way. */
  #sampled = new Set<string>();
  #isStuck = false;
  #mustAvoidTagNames = false;

  constructor(sender: LineSender, witnesses: Witnesses) {
    this.#witnesses = witnesses;
    this.#sender = sender;
  }

  /** Whether the server has refused a field with the name of a tag, and then taken it under another. */
  get mustAvoidTagNames(): boolean {
    return this.#mustAvoidTagNames;
  }

  /** Takes the search one step further. */
  async step(suspects: readonly Suspect[], signal: AbortSignal): Promise<DeliveryOutcome<Suspect>> {
    this.#sampled = new Set(suspects.flatMap(({ isSample, shape }) => (isSample && shape) || []));
    const chosen = this.#choose(suspects);
    if (chosen.length === 0) return pause(IDLE_MS).then(() => ({ status: 'unfinished', rest: suspects }));
    await this.#pace();
    const verdicts = await Promise.all(
      chosen.map(async ({ pack, refusal }) => refusal ?? this.#sender.write(pack, signal)),
    );

    const tally = new Tally(verdicts);
    const inquiry = new Inquiry(this.#sender, this.#witnesses, signal);
    const next: Suspect[] = [];
    const undecided: Suspect[] = [];
    let doubt: Refusal | undefined;
    chosen.forEach((suspect, i) => verdicts[i]!.kind === 'receipt' && this.#noteTaken(suspect));
    for (const [i, suspect] of chosen.entries()) {
      const verdict = verdicts[i]!;
      if (tally.settles(verdict)) continue;
      if (verdict.kind !== 'refusal' || tally.hasOutage) {
        next.push(suspect);
        continue;
      }
      if (!suspect.refusal) this.#allowance--;
      const pack = suspect.refusal ? suspect.pack : await inquiry.blame(suspect.pack, verdict, suspect.receipts);
      if (pack) {
        next.push(...(await this.#search({ ...suspect, pack }, verdict, tally)));
      } else {
        undecided.push({ ...suspect, isUndecided: true });
        doubt = verdict;
      }
    }
    const rest = [...next, ...suspects.filter((suspect) => !chosen.includes(suspect)), ...undecided];
    if (doubt && !this.#isServerAtWork && !rest.some((suspect) => this.#isReady(suspect))) tally.putOff(doubt);
    this.#isStuck = tally.hasOutage;
    return tally.outcome(rest);
  }

  get #isServerAtWork(): boolean {
    return performance.now() - this.#sender.lastReceiptAt < AT_WORK_MS;
  }

  #choose(suspects: readonly Suspect[]): Suspect[] {
    const ready = suspects.filter((suspect) => this.#isReady(suspect));
    // While the server takes fresh lines now and then, those will tell. Otherwise only asking again can.
    if (ready.length === 0) {
      return this.#isServerAtWork ? [] : suspects.filter((suspect) => !this.#awaitsSample(suspect)).slice(0, 1);
    }
    // Parting shapes frees the most healthy lines, and searching within one teaches the most, so neither waits for the other.
    const mixed = ready.filter(({ shape }) => shape === undefined);
    const alike = ready.filter(({ shape }) => shape !== undefined);
    alike.sort((one, other) => urgencyOf(other) - urgencyOf(one));
    const share = Math.max(REQUESTS_AT_ONCE / 2, REQUESTS_AT_ONCE - alike.length);
    return [...mixed.slice(0, share), ...alike].slice(0, this.#isStuck ? 1 : REQUESTS_AT_ONCE);
  }

  #isReady(suspect: Suspect): boolean {
    const awaitsSignOfLife = suspect.isUndecided && suspect.receipts === this.#sender.receipts;
    return !awaitsSignOfLife && !this.#awaitsSample(suspect);
  }

  #awaitsSample({ shape, isSample }: Part): boolean {
    return !isSample && shape !== undefined && this.#sampled.has(shape) && !this.#findings.isSound(shape);
  }

  #noteTaken({ shape, isRespelled }: Suspect): void {
    if (shape !== undefined) this.#findings.taken(shape);
    if (isRespelled) this.#mustAvoidTagNames = true;
  }

  /** What to send next, of lines that hold a fault. */
  async #search(suspect: Suspect, refusal: Refusal, tally: Tally): Promise<Suspect[]> {
    const { pack, shape, searchedSince = performance.now(), strikes = 1 } = suspect;
    const lines = await dissectInTurns(pack);
    const { receipts } = this.#sender;
    const isOverdue = shape !== undefined && performance.now() - searchedSince > LONGEST_SEARCH_MS;
    const parts = isOverdue ? [] : divide(lines, this.#findings);
    const sampled = parts.find(({ isSample }) => isSample)?.shape;
    if (sampled && this.#sampled.has(sampled)) return [{ ...suspect, shape: sampled, refusal, searchedSince }];
    if (sampled) this.#sampled.add(sampled);
    if (parts.length > 0) return parts.map((part) => ({ ...part, receipts, searchedSince }));

    const isNews = lines.length === 1 && this.#findings.standingOf(lines[0]!) !== 'refused';
    if (isNews && !isAboutRequest(refusal) && strikes < STRIKES) {
      return [{ ...suspect, refusal: undefined, isUndecided: false, receipts, strikes: strikes + 1 }];
    }
    if (isNews) this.#findings.refusedAlone(lines[0]!);
    tally.drop(pack.count, refusal.reason);
    return [];
  }

  async #pace(): Promise<void> {
    const now = performance.now();
    this.#allowance = Math.min(this.#allowance + ((now - this.#allowedAt) / 1000) * REFUSALS_PER_SECOND, BURST);
    this.#allowedAt = now;
    if (this.#allowance < 0) await pause((-this.#allowance / REFUSALS_PER_SECOND) * 1000);
  }
}

/** What is nearest to a finding goes first, since that spares the search for its like in each later round. */
function urgencyOf({ isSample, strikes = 0 }: Suspect): number {
  return strikes + (isSample ? 1 : 0);
}

async function dissectInTurns(pack: Pack): Promise<Anatomy[]> {
  const lines: Anatomy[] = [];
  for (const line of linesOf(pack)) if (lines.push(dissect(line)) % LINES_PER_TURN === 0) await pause(0);
  return lines;
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => after(milliseconds, resolve));
}
