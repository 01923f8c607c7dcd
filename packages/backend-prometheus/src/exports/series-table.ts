import type { BackendHandle } from '@vibe/api';
import { LabelRows } from '../exposition/label-rows.js';
import { type Labels, labelsText } from '../exposition/labels.js';

/** Up to here, comparing a new series with each of the others is quicker than keeping an index. */
const FEW = 8;

/** Rows that know their table, so that a series needs no field for it. */
class Rows extends LabelRows {
  constructor(
    names: readonly string[],
    readonly table: Pick<SeriesTable<never>, 'path' | 'noteRemoval'>,
  ) {
    super(names);
  }
}

/** One export. It is its own handle and holds little, as there may be millions. */
export class Series<Source = unknown> implements BackendHandle {
  constructor(
    public rows: Rows,
    public row: number,
    /** Gone once the export is removed. */
    public source: Source | undefined,
  ) {}

  get labels(): Labels {
    return this.rows.labelsAt(this.row);
  }

  /** The labels as they stand between the braces of a line. */
  get labelsText(): string {
    return labelsText(this.labels);
  }

  release(): void {
    if (this.source === undefined) return;
    this.source = undefined;
    this.rows.table.noteRemoval();
  }

  toString(): string {
    const { labelsText, rows } = this;
    return labelsText === '' ? rows.table.path : `${rows.table.path} {${labelsText}}`;
  }
}

/** The series of one path, in the order in which they came. No two have the same labels. */
export class SeriesTable<Source> {
  /** Also has the removed ones, until they are half of it. */
  #all: Series<Source>[] = [];
  #removed = 0;
  #rows: Rows[] = [];
  /** Open addressing by the labels' hash. A place holds 1 more than a position in `#all`, or 0. */
  #index: Int32Array | undefined;

  constructor(
    readonly path: string,
    private readonly onEmpty: () => void,
  ) {}

  /** Returns the new series or, where one has these labels already, that one. */
  add({ names, values }: Labels, source: Source): { series: Series<Source>; isNew: boolean } {
    const rows = this.#rowsFor(names);
    const series = new Series(rows, rows.add(values), source);
    const twin = this.#enter(series);
    if (twin) rows.drop(series.row);
    return { series: twin ?? series, isNew: !twin };
  }

  /**
   * The series as they are now, with some that have been removed. It is a copy, since a series that is removed and
   * added again while a scrape yields would otherwise come twice.
   */
  list(): Series<Source>[] {
    return this.#all.slice();
  }

  noteRemoval(): void {
    if (++this.#removed === this.#all.length) this.onEmpty();
    else if (this.#removed > FEW && this.#removed > this.#all.length / 2) this.#compact();
  }

  #rowsFor(names: readonly string[]): Rows {
    let rows = this.#rows.find((other) => areEqual(other.names, names));
    if (!rows) this.#rows.push((rows = new Rows(names, this)));
    return rows;
  }

  /** Adds it, unless it has a twin, which it then returns. */
  #enter(series: Series<Source>): Series<Source> | undefined {
    const all = this.#all;
    if (all.length >= (this.#index ? 0.75 * this.#index.length : FEW)) this.#reindex();
    const index = this.#index;
    if (index) {
      let place = series.rows.hash(series.row) & (index.length - 1);
      for (; index[place] !== 0; place = (place + 1) & (index.length - 1)) {
        if (areTwins(all[index[place]! - 1]!, series)) return all[index[place]! - 1];
      }
      index[place] = all.length + 1;
    } else {
      const twin = all.find((other) => areTwins(other, series));
      if (twin) return twin;
    }
    all.push(series);
    return undefined;
  }

  #reindex(): void {
    const all = this.#all;
    const index = (this.#index = new Int32Array(2 ** Math.ceil(Math.log2(2 * all.length))));
    for (let i = 0; i < all.length; i++) {
      let place = all[i]!.rows.hash(all[i]!.row) & (index.length - 1);
      while (index[place] !== 0) place = (place + 1) & (index.length - 1);
      index[place] = i + 1;
    }
  }

  /** The removed series keep their old rows, which a scrape that is under way may still read. */
  #compact(): void {
    this.#all = this.#all.filter((series) => series.source !== undefined);
    this.#removed = 0;
    this.#rows = [];
    this.#index = undefined;
    for (const series of this.#all) {
      const rows = this.#rowsFor(series.rows.names);
      series.row = rows.addFrom(series.rows, series.row);
      series.rows = rows;
    }
  }
}

function areTwins(present: Series, added: Series): boolean {
  return present.source !== undefined && present.rows === added.rows && added.rows.areEqual(added.row, present.row);
}

export function areEqual<T>(a: readonly T[], b: readonly T[] | undefined): boolean {
  return a === b || (a.length === b?.length && a.every((item, i) => item === b[i]));
}
