import { expect } from 'vitest';
import { registryOf } from '../../src/measure-factory.ts';
import { eventually, newFactory, newFolder } from './helpers.ts';

/** A factory whose points move to disk as soon as they are not in use. */
export function savingFactory() {
  const workingPath = newFolder();
  const factory = newFactory({ memorySavings: true, idleTime: 0, backgroundTime: 1, workingPath });
  // Where a point is cannot be seen from outside, which is as it should be.
  const inside = (name) => [...registryOf(factory).allToRead()].find((point) => point.name === name);
  const isOnDisk = (name) => inside(name).stored !== undefined && inside(name).timer === undefined;
  const movedOut = (name) => eventually(() => expect(isOnDisk(name)).toBe(true));
  return { factory, workingPath, inside, isOnDisk, movedOut };
}
