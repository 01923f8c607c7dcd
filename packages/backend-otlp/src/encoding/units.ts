/** UCUM's signs, which OpenTelemetry uses, by the word for each. */
const SIGNS = new Map([
  ['nanoseconds', 'ns'],
  ['microseconds', 'us'],
  ['milliseconds', 'ms'],
  ['seconds', 's'],
  ['minutes', 'min'],
  ['hours', 'h'],
  ['days', 'd'],
  ['bits', 'bit'],
  ['bytes', 'By'],
  ['kilobytes', 'kBy'],
  ['megabytes', 'MBy'],
  ['kibibytes', 'KiBy'],
  ['mebibytes', 'MiBy'],
  ['ratio', '1'],
  ['percent', '%'],
  ['celsius', 'Cel'],
  ['hertz', 'Hz'],
]);

const KNOWN_SIGNS = new Set(SIGNS.values());

/** Any other word names what is counted, which UCUM puts in braces. One with braces or a slash is UCUM already. */
export function toUcum(unit = ''): string {
  if (unit === '' || KNOWN_SIGNS.has(unit) || /[{/]/.test(unit)) return unit;
  return SIGNS.get(unit.toLowerCase()) ?? `{${unit}}`;
}
