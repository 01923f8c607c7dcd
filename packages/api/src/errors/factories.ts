import { VibeError } from './vibe-error.js';
import { processWide } from '../common/process-wide.js';

const names = processWide('factories', () => new WeakMap<object, string>());

/** Notes the functions of a group, which would otherwise pass for probes or operations where their `()` is forgotten. */
export function factories<Group extends object>(groupName: string, group: Group): Group {
  for (const [name, factory] of Object.entries(group)) names.set(factory as object, `${groupName}.${name}`);
  return group;
}

export function refuseUncalled(value: unknown): void {
  const name = names.get(value as object);
  if (name) throw new VibeError('VIBE_INVALID_ARGUMENT', `${name} was passed without being called. Write ${name}()`);
}
