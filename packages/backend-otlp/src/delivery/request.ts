import { ProtobufWriter } from '#internal/protobuf';
import type { Heading, Pack } from './pack.js';

// The requests for metrics and for logs number their fields alike.
const REQUEST = { ofResource: 1 };
const OF_RESOURCE = { resource: 1, ofScope: 2 };
const OF_SCOPE = { scope: 1, metrics: 2 };
const SCOPE = { name: 1 };

/** Each metric stands once, with its points in the order in which they were taken. */
export function encodeRequest(resource: Buffer, packs: readonly Pack[]): Buffer {
  const out = new ProtobufWriter(packs.reduce((sum, { size }) => sum + size, resource.length + 100));
  const ofResource = out.begin(REQUEST.ofResource);
  const resourceStart = out.begin(OF_RESOURCE.resource);
  out.append(resource);
  out.end(resourceStart);
  const ofScope = out.begin(OF_RESOURCE.ofScope);
  const scope = out.begin(OF_SCOPE.scope);
  out.string(SCOPE.name, 'vibe');
  out.end(scope);
  for (const [heading, parts] of byHeading(packs)) {
    if (heading) writeMetric(out, heading, parts);
    else for (const part of parts) out.append(part);
  }
  out.end(ofScope);
  out.end(ofResource);
  return out.bytes.subarray(0, out.length);
}

function writeMetric(out: ProtobufWriter, { head, field, tail }: Heading, parts: readonly Buffer[]): void {
  const metric = out.begin(OF_SCOPE.metrics);
  out.append(head);
  const data = out.begin(field);
  for (const part of parts) out.append(part);
  out.append(tail);
  out.end(data);
  out.end(metric);
}

function byHeading(packs: readonly Pack[]): Map<Heading | undefined, Buffer[]> {
  const all = new Map<Heading | undefined, Buffer[]>();
  for (const { bytes, runs } of packs) {
    let start = 0;
    for (const { heading, end } of runs) {
      if (!all.has(heading)) all.set(heading, []);
      all.get(heading)!.push(bytes.subarray(start, (start = end)));
    }
  }
  return all;
}
