import { type Handle, handleOf } from '@vibe/api';
import { firstFailureOf } from './reports.js';

export const { channel } = process.getBuiltinModule('node:diagnostics_channel');

/** By the name of a diagnostics channel. */
export type Subscribers = Readonly<Record<string, (message: never) => void>>;

/** For code that runs inside a request, where a throw would be an uncaught exception. */
export function guarded<This, Argument>(
  action: (this: This, argument: Argument) => void,
): (this: This, argument?: Argument) => void {
  const report = firstFailureOf('HttpProbes');
  return function (argument) {
    try {
      action.call(this, argument!);
    } catch (error) {
      report(error);
    }
  };
}

export function subscribe(subscribers: Subscribers): Handle {
  const pairs = Object.entries(subscribers).map(
    ([name, subscriber]) => [channel(name), guarded(subscriber as (message: unknown) => void)] as const,
  );
  for (const [each, subscriber] of pairs) each.subscribe(subscriber);
  return handleOf(() => pairs.forEach(([each, subscriber]) => each.unsubscribe(subscriber)));
}

/** Those who want to hear of requests. They share one subscription, which lasts while there are any. */
export class Audience<Member> {
  /** Replaced and never changed, so a request can keep the list that it began with. */
  members: readonly Member[] = [];
  readonly #subscribers: Subscribers;
  #subscription: Handle | undefined;

  constructor(subscribersFor: (audience: Audience<Member>) => Subscribers) {
    this.#subscribers = subscribersFor(this);
  }

  join(member: Member): Handle {
    if (this.members.length === 0) this.#subscription = subscribe(this.#subscribers);
    this.members = [...this.members, member];
    return handleOf(() => {
      this.members = this.members.filter((other) => other !== member);
      if (this.members.length === 0) this.#subscription?.release();
    });
  }
}
