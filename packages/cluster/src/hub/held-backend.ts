import type { VibeBackend } from '@vibe/api';

/**
 * The backend as the hub's Vibe gets it. That Vibe must not end by itself when the process runs out of work, as the
 * last frame of the hub's own member is then still to come. It is destroyed after that.
 */
export function held(backend: VibeBackend): VibeBackend {
  // As itself, a backend that another Vibe has started goes on running.
  if (backend.deliversAtExit === false) return backend;
  return new Proxy<VibeBackend>(
    {},
    {
      has: (_, key) => key in backend,
      get(_, key) {
        if (key === 'deliversAtExit') return false;
        const member: unknown = Reflect.get(backend, key);
        return typeof member === 'function' && key !== 'constructor' ? (member.bind(backend) as unknown) : member;
      },
    },
  );
}
