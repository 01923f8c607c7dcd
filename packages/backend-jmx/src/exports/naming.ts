import type { Target } from '@vibe/api';
import { ObjectName } from '../names/object-name.js';

const percentEncode = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** `http/client/open` is `vibe.http.client:name=open`. A domain or a key cannot be quoted, so it is escaped. */
export function nameOf({ segments, tags }: Target): ObjectName {
  const domain = ['vibe', ...segments.slice(0, -1)].join('.').replace(/[:*?\n]/g, percentEncode);
  const properties = new Map([['name', segments.at(-1) ?? '']]);
  for (const [tag, value] of Object.entries(tags)) {
    let key = tag.replace(/[,=:*?\n]/g, percentEncode);
    // A tag that needs no change keeps its key, whichever comes first.
    while (key === '' || properties.has(key) || (key !== tag && Object.hasOwn(tags, key))) key = `user_${key}`;
    properties.set(key, value);
  }
  return ObjectName.of(domain, properties);
}
