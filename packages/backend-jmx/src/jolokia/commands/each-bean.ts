import { TimeSlice } from '@vibe/api';
import type { ObjectName } from '../../names/object-name.js';

/**
 * Visits beans side by side, so that slow ones wait together, and yields to the event loop between them. Gives the
 * results in the order of the names, less those that are undefined.
 */
export async function mapBeans<T>(
  names: readonly ObjectName[],
  visit: (name: ObjectName) => Promise<T | undefined>,
): Promise<[ObjectName, T][]> {
  const slice = new TimeSlice();
  const visits: Promise<T | undefined>[] = [];
  for (const name of names) {
    const visiting = visit(name);
    visiting.catch(() => {}); // It is awaited only at the end, and must not count as unhandled until then.
    visits.push(visiting);
    // Lets the earlier visits take their next steps, so that their time counts against this slice.
    await (slice.isOver() ? slice.next() : Promise.resolve());
  }
  const results = await Promise.all(visits);
  return names.flatMap((name, i) => (results[i] === undefined ? [] : [[name, results[i]] as [ObjectName, T]]));
}
