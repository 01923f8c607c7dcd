import { type EventKind, type EventSeverity, flatten, type Target, type VibeEvent, type Writer } from '@vibe/api';
import { dataOf, toPlainData } from '#internal/events';
import type { Packer } from '../delivery/packer.js';
import type { Attributes } from '../settings/settings.js';
import { encodeTags, writeAttribute, writeValue } from './attributes.js';

const RECORD = { time: 1, severityNumber: 2, severityText: 3, body: 5, attributes: 6, observedTime: 11, eventName: 12 };
const SEVERITY_NUMBERS: Readonly<Record<EventSeverity, number>> = {
  DEBUG: 5,
  INFO: 9,
  WARN: 13,
  ERROR: 17,
  CRITICAL: 21,
};

/** For the message, and again for the data. */
const MOST_CHARACTERS = 16_000;
/** Receivers tend to keep 128 attributes, and the tags need some. */
const MOST_LEAVES = 100;

/** Writes the events of one export as log records. */
export function logWriter({ segments, tags }: Target, kind: EventKind, packer: Packer): Writer<VibeEvent<unknown>> {
  const name = segments.join('.');
  const encodedTags = encodeTags(RECORD.attributes, tags);
  return {
    write(event) {
      const { time, severity, message } = event;
      // Before the record is begun, as reading the data runs the application's code.
      const attributes = attributesOf(dataOf(event, kind));
      const out = packer.begin(undefined);
      out.fixed64(RECORD.time, Math.floor(time), 1e6);
      out.uint(RECORD.severityNumber, SEVERITY_NUMBERS[severity]);
      out.string(RECORD.severityText, severity);
      writeValue(
        out,
        RECORD.body,
        message.length > MOST_CHARACTERS ? `${message.slice(0, MOST_CHARACTERS)}…` : message,
      );
      out.appendText(encodedTags);
      for (const [key, value] of attributes) if (!tags[key]) writeAttribute(out, RECORD.attributes, key, value);
      out.fixed64(RECORD.observedTime, Date.now(), 1e6);
      out.string(RECORD.eventName, name);
      packer.end();
    },
  };
}

/** The conventions' names for the parts of an error, by which vendors group errors. */
const OF_ERRORS = new Map([
  ['data.name', 'exception.type'],
  ['data.message', 'exception.message'],
  ['data.stack', 'exception.stacktrace'],
]);

function attributesOf(data: unknown): Map<string, Attributes[string]> {
  // A string is the message itself.
  if (typeof data === 'string') return new Map();
  const isError = data instanceof Error || process.getBuiltinModule('node:util').types.isNativeError(data);
  const leaves = flatten({ data: toPlainData(data, MOST_CHARACTERS) }, '.').slice(0, MOST_LEAVES);
  return new Map(leaves.map(([key, leaf]) => [(isError && OF_ERRORS.get(key)) || key, leaf as Attributes[string]]));
}
