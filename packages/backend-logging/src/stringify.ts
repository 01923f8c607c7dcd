/** JSON, with a bigint as text, where `JSON.stringify` would throw. */
export function stringify(value: object): string {
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}
