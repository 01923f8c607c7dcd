import type { Running } from '../parts/part.js';

/** The line that says where the metrics are, if they are anywhere. */
export function announcement(running: readonly Running[], env: NodeJS.ProcessEnv): string | undefined {
  const places = running.flatMap((each) => each.places?.() ?? []);
  if (places.length === 0) return undefined;
  const notes = places.flatMap(({ note }) => note ?? []);
  const hosts = new Set(places.flatMap(({ opensWith }) => (opensWith ? `${opensWith}=0.0.0.0` : [])));
  if (hosts.size > 0 && isInContainer(env)) {
    notes.push(`From outside this container, it takes ${[...hosts].join(' and ')}.`);
  }
  // A terminal would take a comma or a full stop for part of the address before it.
  return [...places.map(({ text }) => text), ...notes].join(' | ');
}

/** By the signs of Kubernetes, ECS, Podman, systemd and Docker. */
function isInContainer(env: NodeJS.ProcessEnv): boolean {
  if (env.KUBERNETES_SERVICE_HOST || env.ECS_CONTAINER_METADATA_URI_V4 || env.container) return true;
  const { existsSync } = process.getBuiltinModule('node:fs');
  try {
    return existsSync('/.dockerenv') || existsSync('/run/.containerenv');
  } catch {
    // Node's permission model may forbid the look.
    return false;
  }
}
