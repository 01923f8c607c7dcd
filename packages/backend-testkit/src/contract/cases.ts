import assert from 'node:assert/strict';
import { Events, Family, flatten, Histogram, type Value } from '@vibe/api';
import { type Specimen, SPECIMENS } from './specimens.js';
import type { Trial } from './trial.js';
import type { ExportKind } from './types.js';

type Case = (trial: Trial, kind: ExportKind) => Promise<void>;

const specimenOf = (kind: ExportKind): Specimen => SPECIMENS[kind]('happened');

/** Each tries to end its field or line in some format, and to start another. */
const AWKWARD_TEXTS = [
  'a b,c=d:e*?',
  '#"quoted"\\',
  '"} 1\nforged 1\r\nforged value=1\n',
  '<b>&amp;%s{x}',
  '0 наблюдение 監視 🙂',
];

export const FOR_EACH_KIND: Readonly<Record<string, Case>> = {
  async 'arrives, and nothing counts twice'(trial, kind) {
    const specimen = specimenOf(kind);
    trial.export(specimen.object, 'arrives');
    for (const count of [1, 2]) {
      await trial.record(specimen);
      await trial.flush();
      await trial.expectCount(specimen, count, 'arrives');
    }
    await (trial.isPush ? trial.destroy() : trial.flush());
    await trial.expectCount(specimen, 2, 'arrives');
  },

  async 'is kept apart by its tags'(trial, kind) {
    const specimens = { 0: specimenOf(kind), false: specimenOf(kind) };
    const family = Family.of(['member'], ({ member }) => specimens[member as '0' | 'false'].object);
    trial.export(family, 'tagged', { service: 'shop' });
    family.with({ member: 0 });
    family.with({ member: false });
    for (const specimen of [specimens[0], specimens.false, specimens.false]) await trial.record(specimen);
    await trial.flush();
    await trial.expectCount(specimens[0], 1, 'tagged', { service: 'shop', member: '0' });
    await trial.expectCount(specimens.false, 2, 'tagged', { service: 'shop', member: 'false' });
  },

  async 'ends when it is removed, and frees its name'(trial, kind) {
    const specimen = specimenOf(kind);
    const exported = trial.export(specimen.object, 'removed');
    await trial.record(specimen);
    trial.resources.inside(() => exported.remove());
    await trial.eventually(() => assert.equal(specimen.holds(), 0, 'A removed export must not be held'));
    await trial.record(specimen);
    await trial.flush();
    if (trial.isPush) return trial.expectCount(specimen, 1, 'removed');

    assert.deepEqual(await trial.received('removed'), [], 'A removed export must not be seen');
    const successor = specimenOf(kind);
    trial.export(successor.object, 'removed');
    await trial.record(successor);
    await trial.flush();
    await trial.expectCount(successor, 1, 'removed');
  },

  async 'keeps awkward text as text'(trial, kind) {
    for (const [i, text] of AWKWARD_TEXTS.entries()) {
      const specimen = SPECIMENS[kind](`happened ${text}`);
      trial.export(specimen.object, `${text}/${i}`, { case: `case${i}`, note: text, [`key ${text}`]: 'x' });
      await trial.record(specimen);
    }
    await trial.flush();
    const expected = AWKWARD_TEXTS.map((_, i) => `case${i}`);
    await trial.eventually(async () => {
      const cases = new Set((await trial.received()).map(({ tags }) => tags.case));
      assert.deepEqual([...cases].sort(), expected, 'Each awkward export must arrive, and nothing besides');
    });
  },

  async 'neither keeps the process alive nor leaves anything open'(trial, kind) {
    const specimen = specimenOf(kind);
    trial.export(specimen.object, 'handles');
    await trial.record(specimen);
    await trial.flush();
    const expectNone = (names: string[], problem: string): void =>
      assert.equal(names.length, 0, `The backend ${problem}: ${names.join(', ')}`);
    await trial.eventually(() => expectNone(trial.resources.keepingAlive(), 'keeps the process alive'));
    await trial.destroy();
    await trial.eventually(() => expectNone(trial.resources.leftOpen(), 'left open after close()'));
    assert.equal(specimen.holds(), 0, 'Nothing may be held after destroy()');
  },
};

export const FOR_EACH_PUSHED_KIND: Readonly<Record<string, Case>> = {
  async 'is delivered by the last flush'(trial, kind) {
    const specimen = specimenOf(kind);
    trial.export(specimen.object, 'last');
    await trial.flush();
    await trial.record(specimen);
    await trial.destroy();
    await trial.expectCount(specimen, 1, 'last');
  },
};

export const FOR_PUSHED_HISTOGRAMS: Readonly<Record<string, Case>> = {
  async 'that is exported again sends no value twice'(trial) {
    const histogram = Histogram.builder().build();
    const specimen = { ...specimenOf('histogram'), record: () => histogram.record(5) };
    for (let i = 0; i < 3; i++) {
      const exported = trial.export(histogram, 'again');
      await trial.record(specimen);
      trial.resources.inside(() => exported.remove());
    }
    await trial.flush();
    await trial.expectCount(specimen, 3, 'again');
  },
};

export const FOR_EVENTS: Readonly<Record<string, Case>> = {
  async "have the message that their class's toString() gives"(trial) {
    const events = Events.builder().withSeverity('CRITICAL').build();
    trial.export(events, 'worded');
    trial.resources.inside(() => events.register(Object.create({ toString: () => 'happened' })));
    await trial.flush();
    await trial.expectCount(specimenOf('events'), 1, 'worded');
  },
};

async function expectHealthyNeighbour(trial: Trial): Promise<void> {
  const healthy = specimenOf('probe');
  trial.export(healthy.object, 'healthy');
  await trial.record(healthy);
  await trial.flush();
  await trial.expectCount(healthy, 1, 'healthy');
}

export const FOR_PROBES: Readonly<Record<string, Case>> = {
  async 'may be async'(trial) {
    const specimen = { ...specimenOf('probe'), object: () => Promise.resolve(7) };
    trial.export(specimen.object, 'async');
    await trial.flush();
    await trial.expectCount(specimen, 7, 'async');
  },

  async 'with an awkward value costs no other its own'(trial) {
    const values = [NaN, Infinity, -0, 1e300, 2n ** 70n, true, '', ...AWKWARD_TEXTS, {}, { a: { b: 1, c: undefined } }];
    values.forEach((value, i) => trial.export(() => value, `awkward${i}`));
    await expectHealthyNeighbour(trial);
    assert.deepEqual(await trial.received('forged'), [], 'A value must not forge a sample');
    await trial.destroy();
    // A backend may report a value that its format cannot hold.
    trial.reports.length = 0;
  },

  async 'shows a Map and an instance as it shows a plain snapshot'(trial) {
    class Pool {
      readonly #size = 4;
      get size(): number {
        return this.#size;
      }
    }
    const values = { plain: { size: 4 }, map: new Map([['size', 4]]), instance: new Pool() };
    for (const [form, value] of Object.entries(values)) trial.export(() => value, 'pool', { form });
    await expectHealthyNeighbour(trial);
    await trial.eventually(async () => {
      const received = await trial.received();
      const shown = (form: string): Value[] =>
        flatten(received.findLast(({ tags }) => tags.form === form)?.value).map(([, leaf]) => leaf);
      assert.deepEqual([shown('map'), shown('instance')], [shown('plain'), shown('plain')], 'All three are one value');
    });
  },

  async 'that fails or has no value shows none, and stops no other'(trial) {
    const failure = new Error('the probe failed on purpose');
    const probes = {
      throws: (): number => {
        throw failure;
      },
      rejects: () => Promise.reject(failure),
      empty: () => undefined,
    };
    for (const [path, probe] of Object.entries(probes)) trial.export(probe, path);
    await expectHealthyNeighbour(trial);
    for (const path of Object.keys(probes)) {
      const values = (await trial.received(path)).filter(({ value }) => value != null);
      assert.deepEqual(values, [], `"${path}" has no value, so none may be invented`);
    }
    await trial.destroy();
    const messages = trial.reports.splice(0).map(({ message }) => message);
    // A pull backend may tell its client instead.
    if (trial.isPush) assert.match(messages.join('\n'), /failed on purpose/, 'A failing probe must be reported');
  },

  async 'that hangs stops no other'(trial) {
    let answer!: (value: number) => void;
    const hanging = new Promise<number>((resolve) => (answer = resolve));
    trial.export(() => hanging, 'hangs');
    try {
      await expectHealthyNeighbour(trial);
    } finally {
      answer(1);
    }
    await trial.destroy();
    trial.reports.length = 0;
  },
};
