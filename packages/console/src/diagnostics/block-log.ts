import { type Events, type Handle, handleOf, type Target, type VibeEvent } from '@vibe/api';
import { shorten } from '../history/text.js';
import type { BlockView, Place } from './protocol.js';

/** Of those with a stack, and again of those without, so that a run of the latter cannot push out the stacks. */
const MOST_BLOCKS = 20;
const MOST_FRAMES = 50;
const LONGEST_TEXT = 1000;

type Block = Pick<BlockView, 'duration' | 'exact' | 'frames'>;

// Blocks are known by their shape: the console does not import @vibe/diagnostics, and a group sends them as plain data.

function isPlace(frame: Partial<Place> | undefined): boolean {
  return typeof frame?.functionName === 'string' && typeof frame.url === 'string' && typeof frame.line === 'number';
}

function isBlock(data: unknown): data is Block {
  const block = data as Partial<Block> | undefined;
  if (typeof block?.exact !== 'boolean' || typeof block.duration !== 'number') return false;
  return Array.isArray(block.frames) && block.frames.every(isPlace);
}

/** The latest events of the exported watchdogs, with their stacks. */
export class BlockLog {
  readonly #withStack: BlockView[] = [];
  readonly #withoutStack: BlockView[] = [];
  readonly #thresholds = new Map<Target, number>();
  #lastId = 0;

  get threshold(): number | undefined {
    return this.#thresholds.size > 0 ? Math.min(...this.#thresholds.values()) : undefined;
  }

  /** Newest first. */
  get latest(): BlockView[] {
    return [...this.#withStack, ...this.#withoutStack].sort((a, b) => b.id - a.id);
  }

  follow(target: Target, events: Events<unknown>): Handle {
    const { threshold } = events as { threshold?: unknown };
    if (typeof threshold === 'number') this.#thresholds.set(target, threshold);
    const listening = events.addListener((event) => this.#add(target, event));
    return handleOf(() => {
      listening.release();
      this.#thresholds.delete(target);
    });
  }

  #add({ tags }: Target, { time, severity, message, data }: VibeEvent<unknown>): void {
    if (!isBlock(data)) return;
    const frames = data.frames.slice(0, MOST_FRAMES).map(({ functionName, url, line }) => ({
      functionName: shorten(functionName, LONGEST_TEXT),
      url: shorten(url, LONGEST_TEXT),
      line,
    }));
    const kept = frames.length > 0 ? this.#withStack : this.#withoutStack;
    kept.push({
      id: ++this.#lastId,
      time,
      severity,
      tags: Object.entries(tags),
      message: shorten(message, LONGEST_TEXT),
      duration: data.duration,
      exact: data.exact,
      frames,
    });
    if (kept.length > MOST_BLOCKS) kept.shift();
  }
}
