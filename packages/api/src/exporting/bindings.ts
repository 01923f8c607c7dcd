import type { BackendHandle, Target } from '../backend/vibe-backend.js';
import type { Handle } from '../common/handle.js';
import { mergeTags, type TextTags } from '../common/tags.js';
import { reportError } from '../errors/report.js';
import { VibeError } from '../errors/vibe-error.js';
import { type Entry, TaggedFamily } from '../families/tagged-family.js';
import { during, type Occasion } from '../sampling/occasion.js';
import { isTimer, kindOf, prepare } from './kinds.js';
import type { RunningBackend } from './running-backend.js';
import type { SeriesNames } from './series-names.js';

type AnyFamily = TaggedFamily<readonly string[], unknown>;

export interface Registry {
  readonly backends: readonly RunningBackend[];
  readonly names: SeriesNames;
}

/** An object as the backends hold it. */
export interface Binding {
  /** Releases one series a step, so that the caller can yield in between. */
  release(occasion: Occasion): Iterable<void>;
}

/** What the backends gave for one series: with one backend its handle, which spares an array for each member. */
type Handles = BackendHandle | undefined | (BackendHandle | undefined)[];

const NO_SERIES = Symbol('no series');

export function requireExportable(object: unknown): void {
  if (!(object instanceof TaggedFamily)) kindOf(object);
}

export function bind(registry: Registry, target: Target, object: unknown): Binding {
  if (object instanceof TaggedFamily) return new FamilyBinding(registry, target, object as AnyFamily);
  const { path, tags } = target;
  if (!registry.names.claim(path, tags)) throw duplicate(target);
  const handles = exportSeries(registry, target, object);
  return {
    *release(occasion) {
      registry.names.free(path, tags);
      yield releaseSeries(registry, path, handles, occasion);
    },
  };
}

export function releaseNow(binding: Binding): void {
  Array.from(binding.release({ followsLastSample: false }));
}

class FamilyBinding implements Binding {
  readonly #registry: Registry;
  readonly #target: Target;
  readonly #family: AnyFamily;
  /** By the slot of each member that is exported as a series. */
  readonly #handles: (Handles | typeof NO_SERIES)[] = [];
  readonly #innerFamilies = new Map<Entry, Binding>();
  readonly #watching: Handle;
  #isReleased = false;

  constructor(registry: Registry, target: Target, family: AnyFamily) {
    this.#registry = registry;
    this.#target = target;
    this.#family = family;
    if (!registry.names.claim(target.path, target.tags, family.names)) throw duplicate(target);
    registry.names.expectMembers(target.path, () =>
      [...family.entries].filter((entry) => this.#isSeries(entry)).map((entry) => this.#tagsOf(entry)),
    );
    this.#watching = family.watch(({ entry, tags }) => (tags ? this.#add(entry, tags) : this.#removeNow(entry)));
    for (const entry of [...family.entries]) this.#add(entry, family.tagsOf(entry));
  }

  *release(occasion: Occasion): Iterable<void> {
    // It goes on watching, for the members that are removed before their turn.
    this.#isReleased = true;
    for (const entry of [...this.#family.entries]) {
      if (this.#isSeries(entry)) yield this.#removeSeries(entry, occasion);
    }
    this.#watching.release();
    for (const inner of this.#innerFamilies.values()) yield* inner.release(occasion);
    this.#registry.names.free(this.#target.path, this.#target.tags, this.#family.names);
  }

  #isSeries({ slot }: Entry): boolean {
    return slot < this.#handles.length && this.#handles[slot] !== NO_SERIES;
  }

  #tagsOf(entry: Entry): TextTags {
    return mergeTags(this.#target.tags, this.#family.tagsOf(entry));
  }

  #add(entry: Entry, tags: TextTags): void {
    if (this.#isReleased) return;
    const { member, slot } = entry;
    while (this.#handles.length <= slot) this.#handles.push(NO_SERIES);
    const target = { ...this.#target, tags: mergeTags(this.#target.tags, tags) };
    try {
      if (member instanceof TaggedFamily)
        return void this.#innerFamilies.set(entry, bind(this.#registry, target, member));
      requireExportable(member);
      if (!this.#registry.names.claimMember(target.path, target.tags)) throw duplicate(target);
      this.#handles[slot] = exportSeries(this.#registry, target, member);
    } catch (error) {
      reportError(error, `A member of the family at ${target.path}`);
    }
  }

  #removeNow(entry: Entry): void {
    const inner = this.#innerFamilies.get(entry);
    this.#innerFamilies.delete(entry);
    if (inner) releaseNow(inner);
    else if (this.#isSeries(entry)) this.#removeSeries(entry, { followsLastSample: false });
  }

  #removeSeries(entry: Entry, occasion: Occasion): void {
    const handles = this.#handles[entry.slot] as Handles;
    this.#handles[entry.slot] = NO_SERIES;
    this.#registry.names.freeMember(this.#target.path, this.#tagsOf(entry));
    releaseSeries(this.#registry, this.#target.path, handles, occasion);
  }
}

function exportSeries({ backends }: Registry, given: Target, object: unknown): Handles {
  const kind = kindOf(object);
  const target = isTimer(object) ? { ...given, unit: 'milliseconds' } : given;
  const prepared = prepare(object, kind, target.path);
  const handles = backends.map((backend) => backend.export(kind, target, prepared));
  return backends.length === 1 ? handles[0] : handles;
}

function releaseSeries({ backends }: Registry, path: string, handles: Handles, occasion: Occasion): void {
  during(occasion, () => {
    backends.forEach((backend, i) => backend.release(Array.isArray(handles) ? handles[i] : handles, path));
  });
}

function duplicate({ path, tags }: Target): VibeError {
  const shownTags = Object.keys(tags).length > 0 ? ` with the tags ${JSON.stringify(tags)}` : '';
  const mend = 'Choose another path or other tags, or remove() the first export';
  return new VibeError('VIBE_DUPLICATE_EXPORT', `"${path}"${shownTags} is exported already. ${mend}`);
}
