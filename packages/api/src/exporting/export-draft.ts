import type { Target } from '../backend/vibe-backend.js';
import { copyTags, mergeTags, type TextTags } from '../values/tags.js';
import { reportError } from '../errors/report.js';
import { invalid, VibeError } from '../errors/vibe-error.js';
import { after } from '../time/deadline.js';
import type { Export, ExportBuilder } from './types.js';

/** The drafts of one Vibe that still lack their `done()`. They are reported once the current turn is over. */
export class OpenDrafts {
  readonly #drafts = new Set<ExportDraft<unknown>>();
  #cancelReport: (() => void) | undefined;

  add(draft: ExportDraft<unknown>): void {
    this.#drafts.add(draft);
    this.#cancelReport ??= after(0, () => this.report());
  }

  delete(draft: ExportDraft<unknown>): void {
    this.#drafts.delete(draft);
  }

  report(): void {
    const drafts = [...this.#drafts];
    this.#drafts.clear();
    this.#cancelReport?.();
    this.#cancelReport = undefined;
    for (const { path } of drafts) {
      const error = new VibeError('VIBE_UNFINISHED_EXPORT', 'nothing is exported until .done() is called');
      reportError(error, path === '' ? 'An export with no path' : `The export at ${path}`);
    }
  }
}

export class ExportDraft<T> implements ExportBuilder<T> {
  #segments: readonly string[] = [];
  #details: Pick<Target, 'description' | 'unit'> = {};

  constructor(
    private readonly prefix: readonly string[],
    private tags: TextTags,
    private readonly openDrafts: OpenDrafts,
    private readonly finish: (target: Target) => Export<T>,
  ) {
    openDrafts.add(this);
  }

  get path(): string {
    return [...this.prefix, ...this.#segments].join('/');
  }

  at(...segments: string[]): this {
    return this.#set(() => (this.#segments = toSegments(segments)));
  }

  withTags(tags: object): this {
    return this.#set(() => (this.tags = mergeTags(this.tags, copyTags(tags))));
  }

  withDescription(description: string): this {
    return this.#set(() => (this.#details = { ...this.#details, description: toText(description, 'A description') }));
  }

  withUnit(unit: string): this {
    return this.#set(() => (this.#details = { ...this.#details, unit: toText(unit, 'A unit') }));
  }

  done(): Export<T> {
    this.openDrafts.delete(this);
    const segments = Object.freeze([...this.prefix, ...this.#segments]);
    if (segments.length === 0) {
      throw new VibeError(
        'VIBE_INVALID_ARGUMENT',
        "An export needs a path: call .at('queue', 'length') before .done()",
      );
    }
    return this.finish({ path: this.path, segments, tags: this.tags, ...this.#details });
  }

  #set(change: () => unknown): this {
    try {
      change();
      return this;
    } catch (error) {
      // The caller hears of this mistake, and need not also hear that done() never came.
      this.openDrafts.delete(this);
      throw error;
    }
  }
}

/** Splits at `/`, and drops the empty parts that a leading, trailing or doubled one leaves. */
export function toSegments(given: readonly string[]): string[] {
  const expected = "one or more strings that are not empty, such as ('http', 'requests')";
  if (given.some((segment) => typeof segment !== 'string' || segment === '')) throw invalid('A path', expected, given);
  const segments = given.flatMap((segment) => segment.split('/')).filter((segment) => segment !== '');
  if (segments.length === 0) throw invalid('A path', expected, given);
  return segments;
}

function toText(text: string, subject: string): string {
  if (typeof text !== 'string') throw invalid(subject, 'a string', text);
  return text;
}
