const HALF_A_MILLISECOND = 500_000;

/**
 * InfluxDB keeps one point for a series and a time, so the nanoseconds tell apart those of one millisecond.
 * They are normally this constant, which compresses well, and which keeps processes with equal tags apart.
 */
const offset = Math.floor(Math.random() * HALF_A_MILLISECOND);
let tieBreaker = 0;

let latest = -Infinity;
let cached = { time: NaN, text: '' };

/** No point so far, of any series, has a later time than this. */
export function latestTime(): number {
  return latest;
}

/** The end of a line, for a series that has no point at `time` yet. */
export function timestamp(time: number): string {
  if (time !== cached.time) cached = { time, text: format(time, offset) };
  if (time > latest) latest = time;
  return cached.text;
}

/** The end of a line, for a series that may have points at `time` already. */
export function distinctTimestamp(time: number): string {
  tieBreaker = (tieBreaker % HALF_A_MILLISECOND) + 1;
  return format(time, offset + tieBreaker);
}

function format(milliseconds: number, nanoseconds: number): string {
  return [' ', milliseconds, String(nanoseconds).padStart(6, '0')].join('');
}
