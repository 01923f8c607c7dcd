import { VibeError } from '@vibe/api';

interface Turn {
  /** Such as "a CPU profile". */
  holder?: string;
}

/** Other copies and releases of this package look here too, so it must keep its shape. */
const KEY = Symbol.for('vibe.profiles');

if (!Object.hasOwn(globalThis, KEY)) Reflect.defineProperty(globalThis, KEY, { value: {} });
// Where the global object is frozen, each copy has its own.
const turn = (Reflect.get(globalThis, KEY) as Turn | undefined) ?? {};

export const underWay = (): string | undefined => turn.holder;

/** Runs `work`, unless another profile is under way. Two would each measure the other, and double the cost. */
export async function exclusively<T>(title: string, work: () => Promise<T>): Promise<T> {
  if (turn.holder) {
    throw new VibeError(
      'VIBE_PROFILE_BUSY',
      `The process is already taking ${turn.holder}. Try again once that has ended.`,
    );
  }
  turn.holder = title;
  try {
    return await work();
  } finally {
    turn.holder = undefined;
  }
}
