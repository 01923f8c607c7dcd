import type { Part } from '../parts/part.js';

const OWN = ['TAGS', 'CLUSTER'];
/** The agents set these themselves. */
const MARKERS = ['AGENT_PID', 'AGENT_BRIEFING', 'JMX_AGENT_PID'];

/** Without `VIBE_`. */
export function knownVariables(parts: readonly Part[]): string[] {
  return [...parts.flatMap((part) => [...part.namedBy, ...part.variables]), ...OWN];
}

/** A sentence for each name that nothing reads. It never shows a value, which may be a secret under a wrong name. */
export function unknownVariables(parts: readonly Part[], names: readonly string[]): string[] {
  const known = knownVariables(parts);
  return names
    .filter((name) => !known.includes(name) && !MARKERS.includes(name))
    .map((name) => {
      const meant = nearest(name.toUpperCase(), known);
      return `VIBE_${name} is unknown, and has no effect.${meant ? ` Did you mean VIBE_${meant}?` : ''}`;
    });
}

/** The name that the fewest edits lead to, unless those change most of it. */
function nearest(name: string, known: readonly string[]): string | undefined {
  const [best] = known
    .map((other) => ({ other, edits: distance(name.slice(0, 100), other) }))
    .filter(({ other, edits }) => edits <= Math.max(name.length, other.length) / 2 || name.startsWith(other))
    .sort((a, b) => a.edits - b.edits);
  return best?.other;
}

/** Levenshtein's. */
function distance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, j) => j);
  for (let i = 0; i < from.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < to.length; j++) {
      row.push(Math.min(row[j]! + 1, above[j + 1]! + 1, above[j]! + (from[i] === to[j] ? 0 : 1)));
    }
    above = row;
  }
  return above[to.length]!;
}
