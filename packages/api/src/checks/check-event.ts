/** A change of a check, or a reminder. */
export interface CheckEvent {
  isConditionsMet(): boolean;
  /** True for a reminder, false for a change. */
  readonly repeating: boolean;
  /** When the check took this state, in epoch milliseconds. */
  readonly since: number;
  readonly time: number;
  /** The value that the condition was given. */
  readonly value: unknown;
  /** Set where `metWhenUnknownFor` made it met: the milliseconds for which it has had no value. */
  readonly unknownFor?: number;
  /** With `unknownFor`, the message of the probe's last error, if it had one. */
  readonly lastError?: string;
}

export type CheckState = 'met' | 'unmet' | 'unknown';
