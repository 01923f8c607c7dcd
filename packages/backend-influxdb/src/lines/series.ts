import { flatten, reportError, type Value, VibeError } from '@vibe/api';
import { FieldNames } from './field-names.js';
import { spellNumber, spellString } from './spelling.js';
import { distinctTimestamp, latestTime, timestamp } from './timestamps.js';

const fieldNames = new FieldNames();

/** Writes the lines of one measurement and tag set. No two of them are the same point. */
export class Series {
  readonly key: string;
  /** At first that of any series, as an earlier export may have had this key. */
  #lastTime = latestTime();
  #hasComplained = false;

  constructor(key: string) {
    this.key = key;
  }

  /** Nothing, if the value has no field that InfluxDB can hold. */
  line(value: Value, time: number, avoidsTagNames: boolean): string | undefined {
    const avoided = avoidsTagNames ? this.key : undefined;
    if (typeof value === 'number' && Number.isFinite(value) && !avoided?.includes(',value='))
      return `${this.key} value=${spellNumber(value)}${this.#stamp(time)}`;

    const fields = numberFields(value, avoided) ?? this.#anyFields(value, avoided);
    return fields === '' ? undefined : this.key + fields + this.#stamp(time);
  }

  #anyFields(value: Value, avoided: string | undefined): string {
    let fields = '';
    fieldNames.startLine(avoided);
    for (const [key, leaf] of flatten(value)) {
      const text = spellValue(leaf);
      const name = text && fieldNames.claim(key, fields === '');
      if (name) fields += name + text;
      else this.#complain(key, text ? 'another key has its name' : `InfluxDB cannot hold ${Number(leaf)}`);
    }
    return fields;
  }

  #stamp(exactTime: number): string {
    const time = Math.floor(exactTime);
    if (time <= this.#lastTime) return distinctTimestamp(time);
    this.#lastTime = time;
    return timestamp(time);
  }

  #complain(key: string, reason: string): void {
    if (this.#hasComplained) return;
    this.#hasComplained = true;
    const message = `The field ${JSON.stringify(key || 'value')} of ${this.key} is left out, as ${reason}`;
    reportError(new VibeError('VIBE_INVALID_VALUE', message), 'InfluxDB');
  }
}

/** The quick way for a snapshot of nothing but finite numbers, such as a timer's. Nothing for any other value. */
function numberFields(value: Value, avoided: string | undefined): string | undefined {
  if (typeof value !== 'object') return undefined;
  let fields = '';
  fieldNames.startLine(avoided);
  for (const key in value) {
    const leaf = value[key];
    if (typeof leaf !== 'number' || !Number.isFinite(leaf) || !Object.prototype.hasOwnProperty.call(value, key))
      return undefined;
    const name = fieldNames.claim(key, fields === '');
    if (!name) return undefined;
    fields += name + spellNumber(leaf);
  }
  return fields;
}

function spellValue(value: number | bigint | boolean | string): string | undefined {
  if (typeof value === 'string') return spellString(value);
  if (typeof value === 'boolean') return value ? 'true' : 'false';
  // With no suffix it is a float, so a field's type never depends on its value.
  const number = Number(value);
  return Number.isFinite(number) ? spellNumber(number) : undefined;
}
