import { ProtobufWriter } from '#internal/protobuf';
import { type Heading, type Pack, packOf, type Run } from './pack.js';

const PACK_BYTES = 32 * 1024;

/** Where a metric's data has its points, and a scope its log records. */
const DATA_POINTS = 1;
const LOG_RECORDS = 2;

/** Gathers items into packs. Each is passed on before the event loop turns. */
export class Packer {
  readonly #out = new ProtobufWriter();
  readonly #mostItems: number;
  readonly #output: (pack: Pack) => void;
  #runs: Run[] = [];
  #heading: Heading | undefined;
  #count = 0;
  #itemStart = 0;
  /** Where the last whole item ends. */
  #end = 0;
  #isDrainPlanned = false;

  constructor(mostItems: number, output: (pack: Pack) => void) {
    this.#mostItems = mostItems;
    this.#output = output;
  }

  /** Gives the writer for an item's fields. An item that never gets its `end` leaves no trace. */
  begin(heading: Heading | undefined): ProtobufWriter {
    const out = this.#out;
    if (heading !== this.#heading) {
      this.#endRun();
      this.#heading = heading;
    }
    out.length = this.#end;
    this.#itemStart = out.begin(heading ? DATA_POINTS : LOG_RECORDS);
    return out;
  }

  end(): void {
    this.#out.end(this.#itemStart);
    this.#end = this.#out.length;
    if (++this.#count >= this.#mostItems || this.#end >= PACK_BYTES) return this.drain();
    if (this.#isDrainPlanned) return;
    this.#isDrainPlanned = true;
    queueMicrotask(() => {
      this.#isDrainPlanned = false;
      this.drain();
    });
  }

  drain(): void {
    if (this.#count === 0) return;
    this.#endRun();
    this.#out.length = this.#end;
    const pack = packOf(this.#out.take(), this.#runs, this.#count);
    this.#runs = [];
    this.#count = this.#end = 0;
    this.#output(pack);
  }

  #endRun(): void {
    if (this.#end > (this.#runs.at(-1)?.end ?? 0)) this.#runs.push({ heading: this.#heading, end: this.#end });
  }
}
