import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { inKnownUnit, NO_VALUE } from '../common/format.js';
import { messageOf } from '../common/server.js';
import type { Json } from './jolokia.js';
import { hintFor, toNumber } from './values.js';

const LONGEST_INLINE_JSON = 80;
const LONGEST_SHOWN = 50_000;

interface FieldProps {
  name: string;
  label: string;
  type: string;
  initial?: string;
}

/** The form holds its value, so a refresh never overwrites what is being typed. */
export function Field({ name, label, type, initial = '' }: FieldProps): JSX.Element {
  const [first] = useState(initial);
  const shared = { name, 'aria-label': label };
  if (type === 'boolean') {
    const choices = first === 'true' ? ['true', 'false'] : ['false', 'true'];
    return (
      <select {...shared}>
        {choices.map((choice) => (
          <option key={choice}>{choice}</option>
        ))}
      </select>
    );
  }
  const text = { ...shared, defaultValue: first, placeholder: hintFor(type), spellcheck: false };
  // A one-line field would drop the line breaks.
  if (first.includes('\n') || first.length > LONGEST_INLINE_JSON) return <textarea {...text} rows={4} />;
  return <input {...text} autocomplete="off" autocapitalize="off" />;
}

export function ValueText({
  value,
  type,
  unit,
}: {
  value: Json | undefined;
  type: string;
  unit?: string;
}): JSX.Element {
  if (value == null || value === '') return <span class="missing">{value === '' ? 'empty' : NO_VALUE}</span>;
  if (typeof value === 'object') {
    const inline = JSON.stringify(value, null, 1).replace(/\n */g, ' ');
    const text = inline.length <= LONGEST_INLINE_JSON ? inline : JSON.stringify(value, null, 2);
    return <pre class="value">{text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text}</pre>;
  }
  const amount = toNumber(value, type);
  const inUnit = unit && amount !== undefined && amount >= 0 && (inKnownUnit(amount, unit)?.join('') ?? unit);
  return (
    <span>
      <span class="value">{String(value)}</span> {inUnit && <small>{inUnit}</small>}
    </span>
  );
}

export function Failure({ message }: { message: string }): JSX.Element {
  return (
    <p class="failure" role="alert">
      {message}
    </p>
  );
}

export interface Submission<T> {
  readonly isBusy: boolean;
  readonly result?: { readonly value: T; readonly time: number };
  readonly failure?: string;
  readonly onSubmit: (event: SubmitEvent) => void;
}

/** Sends a form, once at a time. `send` gets the text of each field by its name. */
export function useSubmission<T>(send: (textOf: (field: string) => string) => Promise<T>): Submission<T> {
  const [state, setState] = useState<Omit<Submission<T>, 'onSubmit'>>({ isBusy: false });
  const onSubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    if (state.isBusy) return;
    const fields = new FormData(event.currentTarget as HTMLFormElement);
    setState({ isBusy: true });
    send((field) => fields.get(field) as string).then(
      (value) => setState({ isBusy: false, result: { value, time: Date.now() } }),
      (error: unknown) => setState({ isBusy: false, failure: messageOf(error) }),
    );
  };
  return { ...state, onSubmit };
}
