import { Vibe, type VibeBackend } from '@vibe/api';
import { NOTES_PATH } from '#internal/meeting';

/** Workers' notes travel as gauges. They go to a Vibe of their own, so that only the backend that wrote them sees them. */
export function vibeForNotes(backends: readonly VibeBackend[]): Vibe {
  const sorter: VibeBackend = {
    deliversAtExit: false,
    exportProbe: ({ path, tags }, probe) =>
      backends.find(({ name }) => path === NOTES_PATH + name)?.workerNotes?.accept(tags.worker!, probe),
  };
  return Vibe.builder().withBackend(sorter).build();
}
