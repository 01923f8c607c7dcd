import { reportError, type TimeSlice, VibeError } from '@vibe/api';
import type { Scrape } from '../exports/group.js';
import type { Series } from '../exports/series-table.js';
import type { Section } from '../exposition/exposition.js';
import { line, numberText } from '../exposition/syntax.js';
import type { Contributor, ForeignFamily, ForeignSample } from './family.js';
import { writeMessages } from './messages.js';

interface Question {
  readonly askedAt: number;
  readonly complete: Promise<void>;
  readonly problems: unknown[];
  families?: ForeignFamily[];
}

/** Says whether the family's name was free. */
type Taker = (family: ForeignFamily) => unknown;

interface Answer {
  readonly complete: Promise<unknown>;
  /** Gives what has come so far, and reports what has not. */
  readonly handOut: (take: Taker) => Promise<void>;
  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void>;
}

/** Keeps a contributor that fails, hangs or takes another's names from spoiling the rest of a scrape. */
export class Contribution {
  readonly #contributor: Contributor;
  /** One that has not answered is not asked again meanwhile. */
  #open: Question | undefined;
  /** The problems of the last scrape. One that lasts is reported once. */
  #known = new Set<string>();

  constructor(contributor: Contributor) {
    this.#contributor = contributor;
  }

  /** A question that has had the whole `timeout` already is not waited for again. */
  ask(timeout: number): Answer {
    const question = (this.#open ??= this.#newQuestion());
    // A timer can be a little early.
    const isOverdue = performance.now() - question.askedAt > timeout - 2;
    return {
      complete: isOverdue ? Promise.resolve() : question.complete,
      handOut: (take) => this.#handOut(question, take),
      writeTo: (scrape, slice) => this.#handOut(question, (family) => write(family, scrape, slice)),
    };
  }

  #newQuestion(): Question {
    const problems: unknown[] = [];
    const note = (problem: unknown): ForeignFamily[] => (problems.push(problem), []);
    const answer = this.#contributor.collect(note).catch(note);
    const complete = answer.then((families) => {
      question.families = families;
      this.#open = undefined;
    });
    const question: Question = { askedAt: performance.now(), complete, problems };
    return question;
  }

  async #handOut({ families, problems: earlier }: Question, take: Taker): Promise<void> {
    const problems = [...earlier];
    const taken: string[] = [];
    if (!families)
      problems.push(new VibeError('VIBE_TIMEOUT', 'no answer in time, so scrapes leave it out until it answers'));
    for (const family of families ?? [])
      if (family.samples.length > 0 && !(await take(family))) taken.push(family.name);
    if (taken.length > 0) {
      const names =
        taken.length > 3 ? `${taken.slice(0, 3).join(', ')} and ${taken.length - 3} more` : taken.join(', ');
      problems.push(new VibeError('VIBE_DUPLICATE_EXPORT', `left out, as the scrape has such names already: ${names}`));
    }
    this.#reportNew(problems);
  }

  #reportNew(problems: readonly unknown[]): void {
    const known = this.#known;
    this.#known = new Set();
    for (const problem of problems) {
      const message = (problem as Error | undefined)?.message ?? '';
      if (!known.has(message) && !this.#known.has(message)) reportError(problem, this.#contributor.name);
      this.#known.add(message);
    }
  }
}

async function write({ name, type, help, samples }: ForeignFamily, scrape: Scrape, slice: TimeSlice): Promise<boolean> {
  const section = scrape.newSection({ name, type, help, unit: '', mayRepeat: false });
  if (!section) return false;
  await (scrape.messages
    ? writeMessages(scrape.messages, section.metric, samples, slice)
    : writeLines(section, samples, slice));
  return true;
}

async function writeLines(
  section: Section<Series>,
  samples: readonly ForeignSample[],
  slice: TimeSlice,
): Promise<void> {
  for (let i = 0; i < samples.length; i++) {
    const { suffix, labels, value } = samples[i]!;
    section.write(line(section.metric.name + suffix, labels, numberText(value)));
    if (i % 64 === 0 && slice.isOver()) await slice.next();
  }
}
