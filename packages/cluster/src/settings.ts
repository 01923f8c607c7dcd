import type { VibeBackend } from '@vibe/api';

export const RULES = ['sum', 'max', 'min', 'average'] as const;

/** How the workers' values of a gauge become one. */
export type CombineRule = (typeof RULES)[number];

export interface Settings {
  readonly name: string;
  readonly backends: readonly VibeBackend[];
  /** In milliseconds. */
  readonly interval: number;
  /** By path. */
  readonly rules: ReadonlyMap<string, CombineRule>;
  readonly directory: string | undefined;
  /** Those of the member's Vibe. */
  readonly tags?: Readonly<Record<string, string>>;
}
