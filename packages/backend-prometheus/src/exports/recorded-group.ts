import type { SyncProbe, TimeSlice } from '@vibe/api';
import { LineShape } from '../exposition/line-writer.js';
import { Group, type Scrape } from './group.js';

/** Counters and gauges. */
export class RecordedGroup extends Group<SyncProbe<number>> {
  #shape: LineShape | undefined;

  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> {
    const { divisor } = this.unit;
    if (scrape.messages) {
      return this.writeEach(scrape, slice, 256, scrape.messages, (source, to) => to.number(source.read() / divisor));
    }
    const shape = (this.#shape ??= new LineShape(this.metric.name));
    return this.writeEach(scrape, slice, 256, scrape.lines, (source, lines) =>
      lines.line(shape, source.read() / divisor),
    );
  }
}
