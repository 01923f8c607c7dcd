// The cost of measuring one thing again and again.
import { Timer } from '@vibe/api';
import { measure, measured } from '@vibe/measure';
import { MedianTimes } from './support.js';

const COUNT = 100_000;
const ROUNDS = 20;

const makeClass = () =>
  class Repository {
    #calls = 0;
    find(id) {
      return id + this.#calls++;
    }
  };

const timer = Timer.builder().build();
const proxy = measure.monitor(new (makeClass())());
const Decorated = makeClass();
measured(Decorated);
const decorated = new Decorated();

// An application monitors many methods, so the code that they share must not be tuned to one.
for (let i = 0; i < 8; i++) {
  const other = measure.monitor({ [`method${i}`]: new Function('id', `return id + ${i}`) });
  for (let call = 0; call < 10_000; call++) other[`method${i}`](call);
}

const cases = {
  oneTimer() {
    for (let i = 0; i < COUNT; i++) timer.start().stop();
  },
  oneName() {
    for (let i = 0; i < COUNT; i++) measure.start('db.query').stop();
  },
  proxied() {
    for (let i = 0; i < COUNT; i++) proxy.find(i);
  },
  decorated() {
    for (let i = 0; i < COUNT; i++) decorated.find(i);
  },
};

const times = new MedianTimes();
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, loop] of Object.entries(cases)) times.add(name, COUNT, loop);
  measure.enabled = false;
  times.add('proxiedDisabled', COUNT, cases.proxied);
  measure.enabled = true;
}

if (measure.point('Repository#find').read().accessCount !== 2 * ROUNDS * COUNT) throw new Error('Calls were lost');
console.log(JSON.stringify(times.byCase));
