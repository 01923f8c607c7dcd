import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Export, type Exportable, onError, type Tags, Vibe } from '@vibe/api';
import { ResourceWatch } from './resource-watch.js';
import type { Specimen } from './specimens.js';
import type { BackendFixture, BackendUnderTest, Received } from './types.js';

/** One backend in a Vibe of its own, and the steps that the contract's cases are made of. */
export class Trial {
  readonly isPush: boolean;
  readonly resources = new ResourceWatch();
  /** A case that expects reports takes them out. Any that are left fail it. */
  readonly reports: Error[] = [];
  readonly #fixture: BackendFixture;
  readonly #patience: number;
  #vibe!: Vibe;

  private constructor(subject: BackendUnderTest, fixture: BackendFixture) {
    this.isPush = subject.delivery !== 'pull';
    this.#patience = subject.patience ?? 3000;
    this.#fixture = fixture;
  }

  static async run(subject: BackendUnderTest, steps: (trial: Trial) => Promise<void>): Promise<void> {
    const fixture = await subject.setUp();
    const trial = new Trial(subject, fixture);
    const listening = onError((error) => trial.reports.push(error));
    try {
      await trial.#start();
      await steps(trial);
      await trial.destroy();
      assert.deepEqual(
        trial.reports.map(({ message }) => message),
        [],
        'Nothing went wrong, so nothing may be reported',
      );
    } finally {
      await trial.destroy();
      listening.release();
      trial.resources.stop();
      await fixture.tearDown?.();
    }
  }

  export(object: Exportable, path: string, tags: Tags = {}): Export<Exportable> {
    return this.resources.inside(() => this.#vibe.export(object).at(path).withTags(tags).withDescription(path).done());
  }

  async record(specimen: Specimen): Promise<void> {
    await this.resources.inside(() => specimen.record());
    const { object } = specimen;
    // A client sees a time sampler's latest sample, and cannot ask for a new one.
    if (!this.isPush && 'sampleNow' in object) await this.resources.inside(() => object.sampleNow());
  }

  flush(): Promise<void> {
    return this.resources.inside(() => this.#vibe.flush());
  }

  async destroy(): Promise<void> {
    await this.resources.inside(() => this.#vibe?.destroy());
  }

  async received(path?: string, tags: Readonly<Record<string, string>> = {}): Promise<Received[]> {
    const hasTags = (item: Received): boolean => Object.keys(tags).every((name) => item.tags[name] === tags[name]);
    return (await this.#fixture.received()).filter((item) => (path ?? item.path) === item.path && hasTags(item));
  }

  /** Waits until the outside has seen `count` recordings of the specimen. */
  expectCount(specimen: Specimen, count: number, path: string, tags?: Record<string, string>): Promise<void> {
    const expected = specimen.isCountable ? count : 1;
    return this.eventually(async () => {
      const received = await this.received(path, tags);
      const seen = specimen.countIn(received);
      const where = `"${path}"${tags ? ` with the tags ${JSON.stringify(tags)}` : ''}`;
      assert.equal(seen, expected, `${where} should show ${expected} recorded, but shows ${seen}`);
    });
  }

  async eventually(assertion: () => void | Promise<void>): Promise<void> {
    for (const deadline = performance.now() + this.#patience; performance.now() < deadline; await sleep(20)) {
      try {
        return await assertion();
      } catch (error) {
        if (!(error instanceof assert.AssertionError)) throw error;
      }
    }
    await assertion();
  }

  #start(): Promise<void> {
    return this.resources.inside(() => {
      this.#vibe = Vibe.builder().withBackend(this.#fixture.createBackend()).build();
      return this.#vibe.ready();
    });
  }
}
