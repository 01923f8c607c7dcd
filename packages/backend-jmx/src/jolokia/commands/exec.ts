import type { JmxCaller } from '../../server/access.js';
import { findOperation } from '../../server/members.js';
import { fromJson } from '../from-json.js';
import { select } from '../inner-path.js';
import type { Json } from '../json.js';
import type { JolokiaRequest } from '../request.js';
import { toJson } from '../to-json.js';

/** Takes `drain` or `drain(int,java.lang.String)` apart. */
export function parseOperation(text: string): { operation: string; signature?: string[] } {
  const open = text.indexOf('(');
  if (open < 0 || !text.endsWith(')')) return { operation: text };
  const types = text.slice(open + 1, -1).trim();
  return { operation: text.slice(0, open), signature: types ? types.split(',').map((type) => type.trim()) : [] };
}

export async function exec(request: JolokiaRequest, { connection, role }: JmxCaller): Promise<Json> {
  const name = request.singleMBean();
  const { operation, signature } = parseOperation(request.text('operation'));
  const sent = request.list('arguments');
  const path = request.path();

  // A caller who may not invoke is told so by the server, rather than what is wrong with the arguments.
  const info = role === 'readwrite' ? await connection.getMBeanInfo(name) : undefined;
  const parameters = info ? findOperation(info, operation, signature ?? sent.length).parameters : [];
  const args = sent.map((argument, i) => fromJson(parameters[i]?.type ?? 'any', argument));
  const { type, value } = await connection.invoke(name, operation, args, signature);
  return type === 'void' ? null : select(toJson(type, value, request.options), path);
}
