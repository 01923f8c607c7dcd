import type { SyncProbe, TimeSlice } from '@vibe/api';
import { LineShape } from '../exposition/line-writer.js';
import { Group, type Scrape } from './group.js';

/** Counters and gauges. */
export class RecordedGroup extends Group<SyncProbe<number>> {
  #shape: LineShape | undefined;

  writeTo(scrape: Scrape, slice: TimeSlice): Promise<void> {
    const shape = (this.#shape ??= new LineShape(this.metric.name));
    const { divisor } = this.unit;
    return this.writeEach(scrape, slice, 256, (source, lines) => lines.line(shape, source.read() / divisor));
  }
}
