import { TimeSlice } from '@vibe/api';
import type { ObjectName } from '../../names/object-name.js';

/** Visits beans side by side, so that slow ones wait together, and yields to the event loop between them. */
export async function mapBeans<T>(names: readonly ObjectName[], visit: (name: ObjectName) => Promise<T>): Promise<T[]> {
  const slice = new TimeSlice();
  const visits: Promise<T>[] = [];
  for (const name of names) {
    const visiting = visit(name);
    visits.push(visiting);
    // Handles a rejection until all are awaited, and lets the visit's own steps count against this slice.
    await Promise.race([visiting, Promise.resolve()]).catch(() => {});
    if (slice.isOver()) await slice.next();
  }
  return Promise.all(visits);
}
