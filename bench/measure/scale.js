// Time and memory for each point, at the count given. The bytes include the point's name.
import { MeasureFactory } from '@vibe/measure';
import { bytesInUse, makeNames, nanosecondsEach } from './support.js';

const count = Number(process.argv[2]);

function measureAll(factory, names) {
  for (const name of names) factory.start(name).stop();
}

const warmUp = new MeasureFactory();
for (let i = 0; i < 5; i++) measureAll(warmUp, makeNames(5000));

const before = bytesInUse();
const factory = new MeasureFactory();
const names = makeNames(count);
const first = nanosecondsEach(count, () => measureAll(factory, names));
const bytes = (bytesInUse() - before) / count;
factory.report({ row: () => '' });
const bytesOnceRead = (bytesInUse() - before) / count;
const again = nanosecondsEach(count, () => measureAll(factory, names));

if (factory.pointNames().length !== count) throw new Error('Points were lost');
console.log(JSON.stringify({ first, again, bytes, bytesOnceRead }));
