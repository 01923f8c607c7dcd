import type { MetricType } from '../exposition/names.js';

/** A metric whose name and labels are given, where those of an export are derived. */
export interface ForeignFamily {
  /** A counter's has its `_total`, if its lines do. */
  readonly name: string;
  readonly type: MetricType;
  readonly help: string;
  readonly samples: ForeignSample[];
}

export interface ForeignSample {
  /** What the line's name has after the family's, such as `_bucket`. */
  readonly suffix: string;
  /** As they stand between the braces. */
  readonly labels: string;
  readonly value: number;
}

/** What adds metrics to a scrape without being exported. */
export interface Contributor {
  /** What reports call it. */
  readonly name: string;
  /** `onProblem` hears of what it leaves out. */
  collect(onProblem: (problem: unknown) => void): Promise<ForeignFamily[]>;
}
