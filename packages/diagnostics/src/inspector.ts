export type Inspector = typeof import('node:inspector');

/** Node's inspector, which needs no port within the process. Where it cannot be used, this throws the reason. */
export function loadInspector(): Inspector {
  if (process.versions.bun || process.versions.deno) throw new Error("this runtime does not have Node's inspector");
  const inspector = process.getBuiltinModule('node:inspector');
  // The permission model refuses only the connection.
  const session = new inspector.Session();
  session.connect();
  session.disconnect();
  return inspector;
}
