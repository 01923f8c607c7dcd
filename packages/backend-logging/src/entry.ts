import type { EventSeverity } from '@vibe/api';

export type Fields = Readonly<Record<string, unknown>>;

/** A sample or an event, in both the forms that loggers take. Only the one that is needed is made. */
export interface Entry {
  readonly time: number;
  readonly level: EventSeverity;
  /** All of it on one line, for a logger that takes no fields. */
  line(): string;
  /** The `message` repeats no field but the path, as a logger's redaction cannot reach into it. */
  record(): { readonly message: string; readonly fields: Fields; readonly error?: Error | undefined };
}
