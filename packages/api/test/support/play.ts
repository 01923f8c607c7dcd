import { Check, Conditions } from '@vibe/api';
import { advance, MIDNIGHT } from './clock.js';
import { collectErrors } from './errors.js';

export const MINUTE = 60_000;

/** Gives the check one value a minute. `x` makes the probe fail, `-` gives no value, and `n` NaN. */
export async function play(
  values,
  configure = (builder) => builder,
  source = (read) => Check.builder().whenProbe(read),
) {
  collectErrors();
  const queue = [...values];
  const read = () => {
    const value = queue.shift();
    if (value === 'x') throw new Error('broken');
    return value === '-' ? undefined : Number(value);
  };
  const check = configure(source(read).is(Conditions.above(0))).build();
  const events = [];
  check.addListener((event) => events.push(event));
  let states = '';
  for (let i = 0; i < values.length; i++) {
    await advance(i === 0 ? 0 : MINUTE);
    states += { met: 'M', unmet: 'u', unknown: '?' }[check.state];
  }
  const name = (event) => `${event.repeating ? 'still ' : ''}${event.isConditionsMet() ? 'met' : 'unmet'}`;
  return { states, events, told: events.map((event) => `${(event.time - MIDNIGHT) / MINUTE} ${name(event)}`) };
}
