// The cost of one measurement. The cases take turns, so that a busy moment does not fall on one side alone.
import { Timer } from '@vibe/api';
import { measured, MeasureFactory } from '@vibe/measure';
import { makeNames, nanosecondsEach } from './support.js';

const COUNT = 100_000;
const ROUNDS = 7;

const names = makeNames(COUNT);
const builder = Timer.builder();
const oneTimer = builder.build();
const shared = new MeasureFactory();

const makeClass = () =>
  class Repository {
    #calls = 0;
    find(id) {
      return id + this.#calls++;
    }
  };
const proxy = shared.monitor(new (makeClass())());
const Decorated = makeClass();
measured({ factory: shared })(Decorated);
const decorated = new Decorated();

// An application monitors many methods, so the code that they share must not be tuned to one.
for (let i = 0; i < 8; i++) {
  const other = shared.monitor({ [`method${i}`]: new Function('id', `return id + ${i}`) });
  for (let call = 0; call < 10_000; call++) other[`method${i}`](call);
}

const loops = {
  makeTimers(timers) {
    for (let i = 0; i < COUNT; i++) (timers[i] = builder.build()).start().stop();
  },
  timers(timers) {
    for (let i = 0; i < COUNT; i++) timers[i].start().stop();
  },
  oneTimer() {
    for (let i = 0; i < COUNT; i++) oneTimer.start().stop();
  },
  names(factory) {
    for (let i = 0; i < COUNT; i++) factory.start(names[i]).stop();
  },
  oneName() {
    for (let i = 0; i < COUNT; i++) shared.start('db.query').stop();
  },
  proxied() {
    for (let i = 0; i < COUNT; i++) proxy.find(i);
  },
  decorated() {
    for (let i = 0; i < COUNT; i++) decorated.find(i);
  },
};

const best = {};
function time(name, loop, argument) {
  best[name] = Math.min(
    best[name] ?? Infinity,
    nanosecondsEach(COUNT, () => loop(argument)),
  );
}

for (let round = 0; round < ROUNDS; round++) {
  globalThis.gc();
  const timers = new Array(COUNT);
  time('newTimers', loops.makeTimers, timers);
  time('timers', loops.timers, timers);
  timers.length = 0;

  globalThis.gc();
  const factory = new MeasureFactory();
  time('newNames', loops.names, factory);
  time('names', loops.names, factory);
  factory.enabled = false;
  time('namesDisabled', loops.names, factory);
  if (factory.point(names.at(-1)).read().accessCount !== 2) throw new Error('The names were not measured twice');

  time('oneTimer', loops.oneTimer);
  time('oneName', loops.oneName);
  time('proxied', loops.proxied);
  time('decorated', loops.decorated);
  shared.enabled = false;
  time('proxiedDisabled', loops.proxied);
  shared.enabled = true;
}

if (shared.point('Repository#find').read().accessCount !== 2 * ROUNDS * COUNT) throw new Error('Calls were lost');
console.log(JSON.stringify(best));
