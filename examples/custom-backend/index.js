import { createWriteStream } from 'node:fs';
import { promisify } from 'node:util';
import { PushBackend, reportError } from '@vibe/api';

const bigintsAsText = (_key, value) => (typeof value === 'bigint' ? String(value) : value);

export class JsonLinesBackend extends PushBackend {
  #file;

  constructor(path, { interval } = {}) {
    super({ interval });
    this.#file = createWriteStream(path, { flags: 'a' }).on('error', (error) => reportError(error, this.name));
  }

  openSamples = ({ path, tags }) => ({ write: ({ time, value }) => this.#append({ time, path, tags, value }) });
  openEvents = ({ path, tags }) => ({ write: ({ data: _, ...event }) => this.#append({ path, tags, ...event }) });
  deliver = () => promisify(this.#file.write).call(this.#file, '');
  stop = () => promisify(this.#file.end).call(this.#file);

  #append(record) {
    if (this.#file.writableLength > 2 ** 24) throw new Error('the disk does not keep up, so this line is dropped');
    this.#file.write(JSON.stringify(record, bigintsAsText) + '\n');
  }
}
