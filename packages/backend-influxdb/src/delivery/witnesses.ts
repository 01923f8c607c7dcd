const MOST_MEASUREMENTS = 10_000;

/** Picks the line of a refused request that is likeliest to be healthy, to see whether the server takes any. */
export class Witnesses {
  /** How often each measurement has failed as a witness. One that was taken goes before the untried. */
  readonly #failures = new Map<string, number>();

  /** Measurements take turns, so that a few healthy lines are found beside a large family of bad ones. */
  pick(lines: readonly string[]): number {
    const start = Math.floor(Math.random() * lines.length);
    let [best, fewest] = [start, Infinity];
    for (let step = 0; step < lines.length; step++) {
      const index = (start + step) % lines.length;
      const failures = this.#failures.get(measurementOf(lines[index]!)) ?? 0;
      if (failures < fewest) [best, fewest] = [index, failures];
    }
    return best;
  }

  note(line: string, wasTaken: boolean): void {
    if (this.#failures.size >= MOST_MEASUREMENTS) this.#failures.clear();
    // A slice would keep the text of its whole request in memory.
    const measurement = Buffer.from(measurementOf(line)).toString();
    this.#failures.set(measurement, wasTaken ? -1 : (this.#failures.get(measurement) ?? 0) + 1);
  }
}

function measurementOf(line: string): string {
  return line.slice(0, line.search(/(?<!\\)[, ]/));
}
