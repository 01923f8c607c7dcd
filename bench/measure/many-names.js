// The cost of 100,000 points, beside as many timers: in an array, which needs no look-up, and in a family.
import { setTimeout } from 'node:timers/promises';
import { Family, Timer } from '@vibe/api';
import { MeasureFactory } from '@vibe/measure';
import { MedianTimes, makeNames } from './support.js';

const COUNT = 100_000;
const ROUNDS = 5;
const STEADY_PASSES = 4;

const names = makeNames(COUNT);
const builder = Timer.builder();
const times = new MedianTimes();

function timePasses([first, second, steady], pass) {
  times.add(first, COUNT, pass);
  times.add(second, COUNT, pass);
  for (let i = 0; i < STEADY_PASSES; i++) times.add(steady, COUNT, pass);
}

function timersRound() {
  const timers = new Array(COUNT);
  timePasses(['newTimers', 'timers', 'timersSteady'], () => {
    for (let i = 0; i < COUNT; i++) (timers[i] ??= builder.build()).start().stop();
  });
}

function familyRound() {
  const family = Family.of(['name'], () => builder.build(), { limit: COUNT });
  timePasses(['newFamily', 'family', 'familySteady'], () => {
    for (let i = 0; i < COUNT; i++) family.withValues(names[i]).start().stop();
  });
}

function namesRound() {
  const factory = new MeasureFactory();
  const pass = () => {
    for (let i = 0; i < COUNT; i++) factory.start(names[i]).stop();
  };
  timePasses(['newNames', 'names', 'namesSteady'], pass);
  factory.enabled = false;
  times.add('namesDisabled', COUNT, pass);
  if (factory.point(names.at(-1)).read().accessCount !== 2 + STEADY_PASSES) throw new Error('The count is wrong');
}

for (let i = 0; i < ROUNDS; i++) {
  for (const round of [timersRound, familyRound, namesRound]) {
    globalThis.gc();
    // The collector goes on sweeping for a moment, which must not be counted.
    await setTimeout(50);
    round();
  }
}
console.log(JSON.stringify(times.byCase));
