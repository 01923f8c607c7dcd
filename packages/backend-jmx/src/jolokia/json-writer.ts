import type { ServerResponse } from 'node:http';
import { TimeSlice } from '@vibe/api';
import { isGone } from '#internal/serving';
import { DATA_HEADERS, drained } from '../http/respond.js';
import { stringifyInPieces, type Json } from './json.js';

const CHUNK_LENGTH = 64 * 1024;
/** Down to the beans of a `list`: the answer, its value, `domains` if there is a cache, and a domain. */
const PAUSING_LEVELS = 4;

/** Sends JSON of any size without holding it all as text, and without holding up the event loop. */
export class JsonWriter {
  readonly #response: ServerResponse;
  readonly #slice = new TimeSlice();
  #pending = '';

  constructor(response: ServerResponse, mimeType: string) {
    this.#response = response;
    response.statusCode = 200;
    response.setHeader('Content-Type', `${mimeType}; charset=utf-8`);
    for (const [name, value] of Object.entries(DATA_HEADERS)) response.setHeader(name, value);
  }

  get isClientGone(): boolean {
    return isGone(this.#response);
  }

  punctuate(text: string): void {
    this.#pending += text;
  }

  async write(value: Json): Promise<void> {
    for (const piece of stringifyInPieces(value, PAUSING_LEVELS)) {
      this.#pending += piece;
      if (this.#pending.length < CHUNK_LENGTH) continue;
      const hasRoom = this.#response.write(this.#pending);
      this.#pending = '';
      if (!hasRoom) await drained(this.#response);
      if (this.isClientGone) return;
      if (this.#slice.isOver()) await this.#slice.next();
    }
    if (this.#slice.isOver()) await this.#slice.next();
  }

  end(): void {
    this.#response.end(this.#pending);
  }
}
