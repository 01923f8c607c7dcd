/** Set to true on the servers, served requests and agents of Vibe's backends. */
const OWN = Symbol.for('vibe.own');

export function isOwn(object: unknown): boolean {
  return (object as { [OWN]?: boolean } | undefined)?.[OWN] === true;
}
