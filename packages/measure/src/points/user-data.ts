import { invalidArgument, VibeError } from '@vibe/api';
import { show } from '../common/errors.js';
import { reportFailureOnce } from '../common/slips.js';

export type UserData = Readonly<Record<string, unknown>>;

const LONGEST_JSON = 4096;

export const NO_USER_DATA: UserData = Object.freeze({});

/** A frozen copy that holds what JSON holds, so that it reads the same before and after a save. */
export function toUserData(given: unknown): UserData {
  if (Object.prototype.toString.call(given) !== '[object Object]')
    throw invalidArgument('User data', 'a plain object', given);
  const json = JSON.stringify(given) as string | undefined;
  if (!json?.startsWith('{')) throw invalidArgument("What the user data's toJSON() gives", 'an object', json);
  if (json.length > LONGEST_JSON) {
    const message = `User data may take ${LONGEST_JSON} characters as JSON, but this takes ${json.length}`;
    throw new VibeError('VIBE_LIMIT_REACHED', message);
  }
  return json === '{}' ? NO_USER_DATA : (JSON.parse(json, (_, value: unknown) => Object.freeze(value)) as UserData);
}

interface Owner {
  readonly name: string;
  userData: UserData;
}

/** User data is often set while serving a request, so a refusal is reported, not thrown. */
export function setUserData(owner: Owner, given: unknown): void {
  try {
    owner.userData = toUserData(given);
  } catch (error) {
    reportFailureOnce(owner, `The point ${show(owner.name)} keeps its old user data`, error);
  }
}

/** A copy that passes each change of a key on to its owner, through the same check. */
export function editableUserData(findOwner: () => Owner): Record<string, unknown> {
  const change = (copy: Record<string, unknown>, key: string | symbol, value: unknown): boolean => {
    const owner = findOwner();
    setUserData(owner, { ...owner.userData, [key]: value });
    for (const old of Object.keys(copy)) delete copy[old];
    for (const [name, kept] of Object.entries(owner.userData)) {
      Object.defineProperty(copy, name, { value: kept, enumerable: true, writable: true, configurable: true });
    }
    return true;
  };
  return new Proxy(
    { ...findOwner().userData },
    { set: change, deleteProperty: (copy, key) => change(copy, key, undefined) },
  );
}
