import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Chart } from '../charts/chart.js';
import { VALUE_COLOR } from '../charts/colors.js';
import { IconButton } from '../common/controls.js';
import { Format } from '../common/format.js';
import { messageOf } from '../common/server.js';
import { usePoll } from '../common/use-poll.js';
import { Failure, Field, useSubmission, ValueText } from './fields.js';
import { type AttributeInfo, failureIn, type Json, readAll, write } from './jolokia.js';
import { fromField, isRecord, toField, toNumber, typeName } from './values.js';

const READINGS_KEPT = 150;
const SHORTEST_CHART_MS = 30_000;
const MOST_ITEM_ROWS = 40;

/** The numbers that one read gave, by the label of their row. */
interface Reading {
  readonly time: number;
  readonly numbers: ReadonlyMap<string, number>;
}

/** An attribute, or an item of one that is an object. */
interface Entry {
  readonly label: string;
  readonly type: string;
  readonly unit?: string;
  readonly value: Json | undefined;
}

type Infos = Readonly<Record<string, AttributeInfo>>;

function entryOf(
  name: string,
  { type, unit }: AttributeInfo,
  values: Readonly<Record<string, Json>> | undefined,
): Entry {
  return {
    label: name,
    type: typeName(type),
    unit,
    value: values && Object.hasOwn(values, name) ? values[name] : undefined,
  };
}

/** An object's items get rows of their own, so that each can be charted. */
function itemsOf({ label, type, unit, value }: Entry): (Entry & { key: string })[] {
  const items = type === 'object' && isRecord(value) ? Object.entries(value) : [];
  if (items.length > MOST_ITEM_ROWS) return [];
  return items.map(([key, item]) => ({ key, label: `${label}.${key}`, type: 'any', unit, value: item }));
}

function numbersIn(infos: Infos, values: Readonly<Record<string, Json>>): Map<string, number> {
  const attributes = Object.entries(infos).map(([name, info]) => entryOf(name, info, values));
  const numbers = new Map<string, number>();
  for (const { label, type, value } of [...attributes, ...attributes.flatMap(itemsOf)]) {
    const number = toNumber(value, type);
    if (number !== undefined) numbers.set(label, number);
  }
  return numbers;
}

function History({ entry: { label, unit }, readings }: { entry: Entry; readings: readonly Reading[] }): JSX.Element {
  const start = (readings.at(-1)?.time ?? 0) - SHORTEST_CHART_MS;
  const padded = start < (readings[0]?.time ?? 0) ? [{ time: start, numbers: undefined }, ...readings] : readings;
  const points = padded.map(({ numbers }) => numbers?.get(label) ?? null);
  return (
    <div class="attribute-chart">
      <Chart
        label={label}
        times={padded.map(({ time }) => time)}
        lines={[{ label, color: VALUE_COLOR, points }]}
        format={new Format(unit)}
      />
    </div>
  );
}

interface EditorProps {
  entry: Entry;
  save: (value: Json) => Promise<void>;
  close: () => void;
}

function Editor({ entry: { label, type, value }, save, close }: EditorProps): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const { isBusy, failure, onSubmit } = useSubmission((textOf) => save(fromField(textOf('value'), type)).then(close));
  useLayoutEffect(() => {
    const field = form.current!.elements[0] as HTMLElement;
    field.focus();
    if (field instanceof HTMLInputElement) field.select();
  }, []);
  return (
    <form ref={form} class="editor" onSubmit={onSubmit} onKeyDown={({ key }) => key === 'Escape' && close()}>
      <Field
        name="value"
        label={`New value of ${label}`}
        type={type}
        initial={failureIn(value) ? '' : toField(value, type)}
      />
      <button class="button primary" aria-disabled={isBusy}>
        Save
      </button>
      <button type="button" class="button" onClick={close}>
        Cancel
      </button>
      {failure && <Failure message={failure} />}
    </form>
  );
}

interface AttributeRowProps {
  entry: Entry;
  readings: readonly Reading[];
  /** Set for an item of an object. */
  itemKey?: string;
  description?: string;
  /** Set if this user may edit it. */
  save?: (value: Json) => Promise<void>;
}

function AttributeRow({ entry, readings, itemKey, description, save }: AttributeRowProps): JSX.Element {
  const { label, type, value } = entry;
  const [isCharted, setCharted] = useState(false);
  const [isEdited, setEdited] = useState(false);
  const editButton = useRef<HTMLButtonElement>(null);
  const close = (): void => {
    setEdited(false);
    editButton.current?.focus();
  };
  const failure = failureIn(value);
  return (
    <li class={itemKey === undefined ? 'attribute' : 'attribute item'} aria-label={label}>
      <div class="about">
        <h4>
          {itemKey ?? label} {itemKey === undefined && <code>{type}</code>}
        </h4>
        {description !== label && <small>{description}</small>}
      </div>
      <div class="reading">
        {isEdited && save ? (
          <Editor entry={entry} save={save} close={close} />
        ) : failure !== undefined ? (
          <p class="failure">{failure}</p>
        ) : (
          itemsOf(entry).length === 0 && <ValueText {...entry} />
        )}
      </div>
      <div class="tools">
        {save && (
          <IconButton icon="edit" label={`Edit ${label}`} buttonRef={editButton} onClick={() => setEdited(!isEdited)} />
        )}
        {(isCharted || readings.some(({ numbers }) => numbers.has(label))) && (
          <IconButton
            icon="chart"
            label={`Chart ${label}`}
            isPressed={isCharted}
            onClick={() => setCharted(!isCharted)}
          />
        )}
      </div>
      {isCharted && <History entry={entry} readings={readings} />}
    </li>
  );
}

interface AttributesProps {
  bean: string;
  infos: Infos;
  mayChange: boolean;
  every: number;
  /** Counts what was done to the bean from this page, each of which calls for a new read. */
  changes: number;
  onChange: () => void;
}

export function Attributes({ bean, infos, mayChange, every, changes, onChange }: AttributesProps): JSX.Element {
  const [readings, setReadings] = useState<readonly Reading[]>([]);
  const load = async (): Promise<Readonly<Record<string, Json>>> => {
    const values = await readAll(bean).catch((error: unknown) => {
      note(new Map());
      throw error;
    });
    note(numbersIn(infos, values));
    return values;
  };
  const note = (numbers: Reading['numbers']): void => {
    const time = Date.now();
    setReadings((earlier) => [...earlier.slice(1 - READINGS_KEPT), { time, numbers }]);
  };
  const { value: values, error } = usePoll(load, { every, key: String(changes) });

  return (
    <section aria-label="Attributes">
      <header class="heading">
        <h3>Attributes</h3>
      </header>
      {error !== undefined && <Failure message={messageOf(error)} />}
      <ul class="card">
        {Object.entries(infos).flatMap(([name, info]) => {
          const entry = entryOf(name, info, values);
          const save = mayChange && info.rw ? (value: Json) => write(bean, name, value).then(onChange) : undefined;
          return [
            <AttributeRow key={name} entry={entry} readings={readings} description={info.desc} save={save} />,
            ...itemsOf(entry).map((item) => (
              <AttributeRow key={`\n${item.label}`} entry={item} readings={readings} itemKey={item.key} />
            )),
          ];
        })}
      </ul>
    </section>
  );
}
