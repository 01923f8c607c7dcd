import { call, inTime, Refusal } from '../common/server.js';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export interface AttributeInfo {
  /** As Java names it: `long`, `java.lang.String`, `[J`. */
  readonly type: string;
  readonly desc: string;
  readonly rw: boolean;
  readonly unit?: string;
}

export interface OperationInfo {
  readonly args: readonly { readonly name: string; readonly type: string; readonly desc: string }[];
  readonly ret: string;
  readonly desc: string;
}

export interface BeanInfo {
  readonly class: string;
  readonly desc: string;
  readonly attr?: Readonly<Record<string, AttributeInfo>>;
  readonly op?: Readonly<Record<string, OperationInfo | OperationInfo[]>>;
  readonly notif?: Readonly<Record<string, { readonly desc: string; readonly types: readonly string[] }>>;
}

/** Longs come as text, as a JavaScript number would round the large ones. */
const CONFIG = { serializeLong: 'string', canonicalNaming: false, includeRequest: false, ignoreErrors: true };

export async function jolokia<T = Json>(request: object, init = inTime()): Promise<T> {
  const body = JSON.stringify({ ...request, config: CONFIG });
  const headers = { 'content-type': 'application/json' };
  const text = await call({ api: 'jolokia' }, { ...init, method: 'POST', headers, body });
  const answer = JSON.parse(text) as { status: number; value: T; error: string };
  // An error starts with the name of a Java class, which says nothing to the page's reader.
  if (answer.status !== 200) throw new Refusal(answer.error.replace(/^javax?\.[\w.$]+ ?: /, ''));
  return answer.value;
}

export function searchNames(): Promise<string[]> {
  return jolokia({ type: 'search', mbean: '*:*' });
}

export async function describe(name: string): Promise<BeanInfo> {
  const path = name.replace(/[!/]/g, '!$&').replace(':', '/');
  const info = await jolokia<BeanInfo | { error: string }>({ type: 'list', path });
  if ('error' in info) throw new Refusal(info.error);
  return info;
}

export function readAll(mbean: string): Promise<Readonly<Record<string, Json>>> {
  return jolokia({ type: 'read', mbean });
}

/** Why an attribute could not be read, if `readAll` put that in place of its value. */
export function failureIn(value: Json | undefined): string | undefined {
  return typeof value === 'string' ? /^ERROR: (.*) \(class [\w.$]+\)$/s.exec(value)?.[1] : undefined;
}

// A change has no deadline: giving up on the answer would not stop it.

export async function write(mbean: string, attribute: string, value: Json): Promise<void> {
  await jolokia({ type: 'write', mbean, attribute, value }, {});
}

export function invoke(mbean: string, name: string, { args }: OperationInfo, values: readonly Json[]): Promise<Json> {
  const operation = `${name}(${args.map(({ type }) => type).join(',')})`;
  return jolokia({ type: 'exec', mbean, operation, arguments: values }, {});
}
