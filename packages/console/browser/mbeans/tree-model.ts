/** A bean has a `name`. A folder has `children`. */
export interface TreeNode {
  readonly label: string;
  readonly name?: string;
  readonly children?: readonly TreeNode[];
  /** How many beans it stands for. */
  readonly size: number;
}

/** A value is quoted, with backslash escapes, or runs to the next comma. */
const PROPERTY = /([^=,]+)=("(?:[^"\\]|\\.)*"|[^,]*)/gs;

const collator = new Intl.Collator('en', { numeric: true });
const byLabel = (a: TreeNode, b: TreeNode): number => collator.compare(a.label, b.label);

function unquote(value: string): string {
  if (!value.startsWith('"')) return value;
  return value.slice(1, -1).replace(/\\(.)/gs, (_, escaped: string) => (escaped === 'n' ? '\n' : escaped));
}

interface ParsedName {
  readonly name: string;
  /** The values of its keys. As in JConsole, that of `type` leads, and then that of `name`. */
  readonly values: readonly string[];
}

function valuesOf(name: string): string[] {
  const rank = (key = ''): number => ['name', 'type'].indexOf(key);
  return [...name.slice(name.indexOf(':') + 1).matchAll(PROPERTY)]
    .sort(([, a], [, b]) => rank(b) - rank(a))
    .map(([, , value = '']) => unquote(value));
}

/** 0 for the application's own domains, 1 for Vibe's exports, and 2 for the platform's. */
export function rankOfDomain(domain: string): number {
  if (/^vibe(\.|$)/.test(domain)) return 1;
  return /^(java\.|com\.sun\.|JMImplementation$)/.test(domain) ? 2 : 0;
}

function folderOf(label: string, children: TreeNode[]): TreeNode {
  return { label, children: children.sort(byLabel), size: children.reduce((sum, { size }) => sum + size, 0) };
}

/** Labels the beans of a group by what tells them apart. A folder that would hold one bean is that bean. */
function groupOf([lead, beans]: [string, ParsedName[]]): TreeNode {
  const first = beans[0]!;
  if (beans.length === 1) return { label: lead, name: first.name, size: 1 };
  const isShared = first.values.map((value, i) => beans.every(({ values }) => values[i] === value));
  const labelOf = (values: readonly string[]): string => values.filter((_, i) => !isShared[i]).join(' · ') || lead;
  return folderOf(
    lead,
    beans.map(({ name, values }) => ({ label: labelOf(values), name, size: 1 })),
  );
}

/** Domains, then the value of the leading key, then the beans. Takes those whose name has each word of the filter. */
export function treeOf(names: readonly string[], filter: string): TreeNode[] {
  const words = filter.toLowerCase().split(/\s+/);
  const domains = new Map<string, Map<string, ParsedName[]>>();
  for (const name of names) {
    const text = name.toLowerCase().replaceAll('"', '');
    if (!words.every((word) => text.includes(word))) continue;
    const [domain, values] = [name.slice(0, name.indexOf(':')), valuesOf(name)];
    const groups = domains.get(domain) ?? new Map<string, ParsedName[]>();
    const beans = groups.get(values[0]!) ?? [];
    domains.set(domain, groups.set(values[0]!, beans));
    beans.push({ name, values });
  }
  return [...domains]
    .map(([domain, groups]) => folderOf(domain, [...groups].map(groupOf)))
    .sort((a, b) => rankOfDomain(a.label) - rankOfDomain(b.label) || byLabel(a, b));
}

export function holds(node: TreeNode, name: string | undefined): boolean {
  return node.children?.some((child) => holds(child, name)) ?? node.name === name;
}
