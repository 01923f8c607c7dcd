import { isRecorded, type Target } from '../backend/vibe-backend.js';
import type { Handle } from '../common/handle.js';
import type { TextTags } from '../values/tags.js';
import { reportError } from '../errors/report.js';
import type { FamilyObserver, Membership, ObservableFamily } from '../families/types.js';
import { type Flush, newFlush } from '../sampling/flush.js';
import { isFamily, isHistogram } from './kinds.js';
import { type Binding, duplicate, type Handles, type Registry } from './registry.js';
import type { NameOwner } from './series-names.js';

/** Hands an object to the backends. Throws if its name is taken. */
export function bind(registry: Registry, target: Target, object: unknown): Binding {
  if (isFamily(object)) return new FamilyBinding(registry, target, object);
  const { backlog, names } = registry;
  const { path, tags } = target;
  const owner = {};
  let handles: Handles;
  backlog.finish(path);
  if (!names.claim(owner, path, tags)) throw duplicate(target);
  backlog.runNow(path, () => (handles = registry.exportSeries(target, object)), undefined);
  const remove = (flush: Flush): void => {
    names.free(owner, path, tags);
    registry.releaseSeries(path, handles, flush);
  };
  return { release: (flush, isGradual) => backlog[isGradual ? 'runLater' : 'runNow'](path, remove, flush) };
}

const NO_SERIES = Symbol('no series');

/** Keeps a series in the backends for each member of a family. */
class FamilyBinding implements Binding, FamilyObserver, NameOwner {
  readonly #registry: Registry;
  readonly #target: Target;
  readonly #family: ObservableFamily;
  /** The export's own tags, and the family's names. */
  readonly #blankTags: TextTags;
  /** By the slot of each member that the backends hold. */
  readonly #handles: (Handles | typeof NO_SERIES)[] = [];
  readonly #innerFamilies = new Map<Membership, Binding>();
  readonly #observing: Handle;
  #claimsMembers: boolean;
  /** The flush that ends the whole export, once there is one. */
  #ending: Flush | undefined;

  constructor(registry: Registry, target: Target, family: ObservableFamily) {
    this.#registry = registry;
    this.#target = target;
    this.#family = family;
    this.#blankTags = { ...target.tags, ...Object.fromEntries(family.names.map((name) => [name, ''])) };
    if (!registry.names.claim(this, target.path, target.tags, family.names)) throw duplicate(target);
    this.#claimsMembers = registry.names.isShared(target.path);
    this.#observing = family.observe(this);
    for (const membership of this.#expectAll()) this.added(membership);
  }

  expect(count: number): void {
    this.#registry.backlog.expect(count);
  }

  added(membership: Membership): void {
    if (isFamily(membership.member)) this.#export(membership);
    else this.#plan(this.#export, membership);
  }

  removed(membership: Membership): void {
    if (!isFamily(membership.member)) return this.#plan(this.#withdraw, membership);
    this.#innerFamilies.get(membership)?.release(newFlush('removal'), false);
    this.#innerFamilies.delete(membership);
  }

  claimMembers(): void {
    if (this.#claimsMembers) return;
    this.#claimsMembers = true;
    for (const membership of this.#family.memberships()) {
      if (!isFamily(membership.member)) this.#registry.names.claim(this, this.#target.path, this.#tagsOf(membership));
    }
  }

  release(flush: Flush, isGradual: boolean): void {
    const { path, tags } = this.#target;
    this.#ending = flush;
    this.#observing.release();
    this.#registry.names.free(this, path, tags, this.#family.names);
    for (const membership of this.#expectAll()) {
      if (isFamily(membership.member)) this.#innerFamilies.get(membership)?.release(flush, isGradual);
      else if (isGradual) this.#registry.backlog.runLater(path, this.#withdraw, membership);
      else this.#plan(this.#withdraw, membership);
    }
  }

  #expectAll(): readonly Membership[] {
    const memberships = this.#family.memberships();
    this.expect(memberships.length);
    return memberships;
  }

  /** A counter, gauge or histogram keeps what it is given, so its backends lose nothing by hearing of it late. */
  #plan(step: (membership: Membership) => void, membership: Membership): void {
    const { backlog } = this.#registry;
    if (isRecorded(membership.member) || isHistogram(membership.member))
      backlog.runSoon(this.#target.path, step, membership);
    else backlog.runNow(this.#target.path, step, membership);
  }

  #tagsOf(membership: Membership): TextTags {
    return this.#family.tagsOf(membership, this.#blankTags);
  }

  readonly #export = (membership: Membership): void => {
    const { member, slot } = membership;
    const target = { ...this.#target, tags: this.#tagsOf(membership) };
    while (this.#handles.length <= slot) this.#handles.push(NO_SERIES);
    try {
      if (isFamily(member)) return void this.#innerFamilies.set(membership, bind(this.#registry, target, member));
      if (this.#claimsMembers && !this.#registry.names.claim(this, target.path, target.tags)) throw duplicate(target);
      this.#handles[slot] = this.#registry.exportSeries(target, member);
    } catch (error) {
      reportError(error, `A member of the family at ${target.path}`);
    }
  };

  readonly #withdraw = (membership: Membership): void => {
    const { path } = this.#target;
    const handles = membership.slot < this.#handles.length ? this.#handles[membership.slot] : NO_SERIES;
    if (this.#claimsMembers) this.#registry.names.free(this, path, this.#tagsOf(membership));
    if (handles === NO_SERIES) return;
    this.#handles[membership.slot] = NO_SERIES;
    this.#registry.releaseSeries(path, handles, this.#ending ?? newFlush('removal'));
  };
}
