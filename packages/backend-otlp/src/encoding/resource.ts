import { ProtobufWriter } from '#internal/protobuf';
import type { Attributes } from '../settings/settings.js';
import { writeAttribute } from './attributes.js';

const RESOURCE = { attributes: 1 };

/** Says who sends: one backend or, given its name, a group of processes. */
export function encodeResource(given: Attributes, group?: string): Buffer {
  const attributes: Attributes = {
    'service.name': 'unknown_service:node',
    'service.instance.id': group === undefined ? process.getBuiltinModule('node:crypto').randomUUID() : idOf(group),
    'telemetry.sdk.name': 'vibe',
    'telemetry.sdk.language': 'nodejs',
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== '')),
  };
  const out = new ProtobufWriter();
  for (const [name, value] of Object.entries(attributes)) writeAttribute(out, RESOURCE.attributes, name, value);
  return out.take();
}

/**
 * A group is those of one name, user and machine. Whichever process is its hub must give the same id, so that its
 * series go on, with a new start time, and the old hub's do not linger beside them.
 */
function idOf(group: string): string {
  const identity = JSON.stringify([process.getBuiltinModule('node:os').hostname(), process.getuid?.(), group]);
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256').update(identity).digest('hex');
  // A UUID of version 8, which leaves its bits to its maker.
  return hash.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}
