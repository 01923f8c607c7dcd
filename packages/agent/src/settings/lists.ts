import { toList } from '#internal/environment';

/** From `name=value,name=value`. */
export function toTags(text: string): Record<string, string> {
  const pairs = toList(text).map((item, i) => {
    const [, name, value] = /^([^=]*[^=\s])\s*=\s*(?:"(.+)"|(.+))$/.exec(item)?.filter((part) => part) ?? [];
    if (name && value) return [name, value] as const;
    throw new Error(`Item ${i + 1} is not name=value. Give a list such as service=shop,region=eu.`);
  });
  return Object.fromEntries(pairs);
}

/** From `/health,/ready`. */
export function toPaths(text: string): Set<string> {
  const paths = toList(text);
  const wrong = paths.findIndex((path) => !/^\/[^?*\s]*$/.test(path));
  if (wrong < 0) return new Set(paths);
  throw new Error(`Item ${wrong + 1} is not a whole path. Give a list such as /health,/ready, with no ? or *.`);
}
