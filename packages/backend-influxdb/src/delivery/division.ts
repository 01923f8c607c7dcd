import { type Anatomy, avoidTagNames } from '../lines/anatomy.js';
import { type Pack, packOf } from '../lines/pack.js';
import { type Findings, SAMPLE_SIZE } from './findings.js';

/** Finds one bad line in as few requests as halving does, and in half the time. */
const PARTS = 4;

/** Lines to send in a request of their own. */
export interface Part {
  readonly pack: Pack;
  /** The shape of all its lines, if they have the same. */
  readonly shape?: string | undefined;
  /** Whether its fields were renamed to avoid the names of its tags. */
  readonly isRespelled?: boolean;
  /** Whether it is one of the single lines that will speak for their shape. */
  readonly isSample?: boolean;
}

/** The requests that best tell the bad lines of a refused one from the healthy. None, if there are no healthy ones. */
export function divide(lines: readonly Anatomy[], findings: Findings): Part[] {
  const byStanding = groupBy(lines, (line) => findings.standingOf(line));
  if (byStanding.size > 1) {
    return (['clear', 'doubtful', 'refused'] as const).flatMap((standing) => {
      const group = byStanding.get(standing);
      return group ? partOf(group) : [];
    });
  }
  if (byStanding.has('refused')) return [];

  // Most faults are those of a schema, and so of all the lines of a shape.
  const byShape = [...groupBy(lines, ({ shape }) => shape).values()];
  if (byShape.length > 1) return cut(byShape).map((groups) => partOf(groups.flat()));

  const { line: first, shape } = lines[0]!;
  if (avoidTagNames(first) !== first) {
    return [{ pack: packOf(lines.map(({ line }) => avoidTagNames(line))), isRespelled: true }];
  }
  if (lines.length === 1) return [];
  if (lines.length <= SAMPLE_SIZE || findings.isSound(shape)) return cut(lines).map(partOf);

  const picked = new Set(
    Array.from({ length: SAMPLE_SIZE }, (_, i) => Math.floor(((i + 0.5) * lines.length) / SAMPLE_SIZE)),
  );
  const others = lines.filter((_, index) => !picked.has(index));
  return [...[...picked].map((index) => ({ ...partOf([lines[index]!]), isSample: true })), partOf(others)];
}

function partOf(lines: readonly Anatomy[]): Part {
  const { shape } = lines[0]!;
  return {
    pack: packOf(lines.map(({ line }) => line)),
    shape: lines.every((line) => line.shape === shape) ? shape : undefined,
  };
}

function cut<T>(items: readonly T[]): T[][] {
  const size = Math.ceil(items.length / PARTS);
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

function groupBy<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
