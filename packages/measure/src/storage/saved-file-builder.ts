import type { HistogramState } from '@vibe/api';
import { show } from '../common/errors.js';
import { boundException, latestExceptions, NO_EXCEPTIONS } from '../points/exceptions.js';
import { TIMING_FIGURES } from '../points/figures.js';
import { newTimer, type PointState } from '../points/point.js';
import type { Snapshot } from '../points/snapshots.js';
import type { PointReading } from '../points/types.js';
import { NO_USER_DATA, toUserData } from '../points/user-data.js';
import type { Element } from './element.js';
import { FORMAT_VERSION, type SavedFile } from './format.js';

type Draft<T> = { -readonly [K in keyof T]: T[K] };
type PointDraft = Draft<Omit<PointState, 'timings'>>;

/** Reads one child of an element, and returns the reader of that child's own children, if the child belongs there. */
export type ChildReader = (element: Element) => ChildReader | undefined;

const NO_CHILDREN: ChildReader = () => undefined;

/** Checks the elements of a saved file as they come, and collects what they hold. */
export class SavedFileBuilder {
  #heading = { applicationName: '', time: 0 };
  readonly #points = new Map<string, PointState>();
  readonly #snapshots = new Map<string, Snapshot>();

  build(): SavedFile {
    return { ...this.#heading, points: [...this.#points.values()], snapshots: [...this.#snapshots.values()] };
  }

  readonly readRoot: ChildReader = (root) => {
    if (root.name !== 'measure') throw new Error(`this is no file of measure points: it starts with <${root.name}>`);
    const version = root.count('version');
    if (version !== FORMAT_VERSION) {
      const mend = version > FORMAT_VERSION ? '. A newer release wrote it: upgrade @vibe/measure' : '';
      throw new Error(`the format version is ${version}, and this release reads version ${FORMAT_VERSION}${mend}`);
    }
    this.#heading = { applicationName: root.text('application'), time: root.time('time') };
    return (element) => {
      if (element.name === 'point') return this.#readPoint(element);
      return element.name === 'snapshot' ? this.#readSnapshot(element) : undefined;
    };
  };

  #readPoint(element: Element): ChildReader {
    const point: Draft<PointState> = { ...readPointAttributes(element), timings: undefined };
    addOnce(this.#points, point, 'point');
    return (child) => {
      if (child.name !== 'timings' || point.timings) return readDetail(child, point);
      point.timings = readTimings(child);
      return NO_CHILDREN;
    };
  }

  #readSnapshot(element: Element): ChildReader {
    const points: PointReading[] = [];
    const byName = new Map<string, PointReading>();
    addOnce(this.#snapshots, { name: element.text('name'), time: element.time('time'), points }, 'snapshot');
    return (child) => {
      if (child.name !== 'point') return undefined;
      const reading: Draft<PointReading> = { ...readPointAttributes(child), accessCount: 0, total: 0 };
      addOnce(byName, reading, 'point');
      points.push(reading);
      return (detail) => {
        if (detail.name !== 'figures' || reading.accessCount > 0) return readDetail(detail, reading);
        reading.accessCount = detail.count('count');
        reading.total = detail.number('total');
        for (const key of TIMING_FIGURES) if (key !== 'deviation' || detail.has(key)) reading[key] = detail.number(key);
        return NO_CHILDREN;
      };
    };
  }
}

function addOnce<T extends { readonly name: string }>(byName: Map<string, T>, item: T, kind: string): void {
  if (byName.has(item.name)) throw new Error(`the ${kind} ${show(item.name)} is there twice`);
  byName.set(item.name, item);
}

function readPointAttributes(element: Element): PointDraft {
  return {
    name: element.text('name'),
    priority: element.number('priority', -Infinity),
    userData: NO_USER_DATA,
    active: element.count('active'),
    maxActive: element.count('maxActive'),
    deathCount: element.count('deathCount'),
    ...(element.has('lastActivation') && { lastActivation: element.time('lastActivation') }),
    exceptionCount: element.count('exceptionCount'),
    exceptions: NO_EXCEPTIONS,
  };
}

function readTimings(element: Element): HistogramState {
  const timings: HistogramState = {
    version: 1,
    samples: element.count('count'),
    total: element.number('total'),
    min: element.number('min'),
    max: element.number('max'),
    squaredDeviations: element.number('squaredDeviations'),
    hdr: element.text('hdr'),
  };
  if (timings.samples === 0) throw new Error('<timings> has a count of 0');
  // A trial, which throws for a damaged histogram while nothing has changed yet.
  newTimer().merge(timings);
  return timings;
}

function readDetail(element: Element, point: PointDraft): ChildReader | undefined {
  if (element.name === 'data') {
    point.userData = toUserData({ ...point.userData, [element.text('key')]: element.json('value') });
  } else if (element.name === 'exception') {
    const exception = boundException({
      time: element.time('time'),
      name: element.text('name'),
      message: element.text('message'),
      stack: element.has('stack') ? element.text('stack') : undefined,
    });
    point.exceptions = latestExceptions([...point.exceptions, exception]);
  } else {
    return undefined;
  }
  return NO_CHILDREN;
}
