// What the process tells the page's diagnostics view. Both compile this file, so it holds types alone.
import type { Severity, Tag } from '../protocol.js';

/** Lines count from 1. */
export interface Place {
  readonly functionName: string;
  readonly url: string;
  readonly line: number;
}

export interface BlockView {
  readonly id: number;
  readonly time: number;
  readonly severity: Severity;
  readonly tags: readonly Tag[];
  readonly message: string;
  /** Milliseconds. */
  readonly duration: number;
  readonly exact: boolean;
  /** Innermost first. */
  readonly frames: readonly Place[];
}

export interface Diagnostics {
  /** The group whose hub this process is, if any. */
  readonly group?: string;
  /** Whether `vibe:type=Profiles` is registered. */
  readonly hasProfiles: boolean;
  /** The lowest of the exported watchdogs', in milliseconds. */
  readonly threshold?: number;
  /** Newest first. */
  readonly blocks: readonly BlockView[];
}
