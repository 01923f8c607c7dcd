import type { ManagedAttributeOptions, ManagedOperationOptions, ManagedResourceOptions } from './description.js';
import { chainOf } from './objects.js';
import type { Method } from './parameters.js';

/** How to reach a member, and whether clients may write to it unless its options say. */
export interface Access {
  get?(object: object): unknown;
  set?(object: object, value: unknown): void;
  readonly isField: boolean;
}

export interface DecoratedMember {
  readonly decorator: 'ManagedAttribute' | 'ManagedOperation';
  readonly name: string;
  readonly key: string | symbol;
  readonly options: ManagedAttributeOptions & ManagedOperationOptions;
  /** For a private member, which its key does not reach. */
  readonly access?: Access;
  /** The method as the decorator saw it. Another decorator may have wrapped it since. */
  readonly original?: Method;
}

// Both by prototype, so that a proxy of an instance is managed as the instance is.
const resources = new WeakMap<object, ManagedResourceOptions>();
const members = new WeakMap<object, Set<DecoratedMember>>();

export function recordResource(prototype: object, options: ManagedResourceOptions): void {
  resources.set(prototype, options);
}

export function recordMember(prototype: object, member: DecoratedMember): void {
  const known = members.get(prototype);
  if (known) known.add(member);
  else members.set(prototype, new Set([member]));
}

export function isDecorated(object: object): boolean {
  return chainOf(object).some((link) => resources.has(link) || members.has(link));
}

/** A subclass's options go over those of its base. */
export function resourceOptionsOf(object: object): ManagedResourceOptions {
  return chainOf(object).reduceRight((options, link) => ({ ...options, ...resources.get(link) }), {});
}

export function recordedMembersOf(object: object): DecoratedMember[] {
  return [
    ...new Set(
      chainOf(object)
        .reverse()
        .flatMap((link) => [...(members.get(link) ?? [])]),
    ),
  ];
}
