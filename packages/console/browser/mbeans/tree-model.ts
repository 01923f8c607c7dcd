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

/** As in JConsole, `type` leads, and then `name`. Neither needs its key spelled out. */
function partsOf(name: string): string[] {
  const colon = name.indexOf(':');
  const rank = (key: string): number => ['name', 'type'].indexOf(key);
  const labels = [...name.slice(colon + 1).matchAll(PROPERTY)]
    .map(([, key = '', value = '']) => ({ key, value: unquote(value) }))
    .sort((a, b) => rank(b.key) - rank(a.key))
    .map(({ key, value }) => (rank(key) >= 0 ? value : `${key}=${value}`));
  return [name.slice(0, colon), ...labels];
}

/** 0 for the application's own domains, 1 for Vibe's exports, and 2 for the platform's. */
export function rankOfDomain(domain: string): number {
  if (/^vibe(\.|$)/.test(domain)) return 1;
  return /^(java\.|com\.sun\.|JMImplementation$)/.test(domain) ? 2 : 0;
}

function folderOf(label: string, children: TreeNode[]): TreeNode {
  return { label, children: children.sort(byLabel), size: children.reduce((sum, { size }) => sum + size, 0) };
}

/** Domains, then the leading key, then the beans. A folder that would hold one bean is that bean. */
export function treeOf(names: readonly string[], filter: string): TreeNode[] {
  const words = filter.toLowerCase().split(/\s+/);
  const domains = new Map<string, Map<string, TreeNode[]>>();
  for (const name of names) {
    const [domain = '', lead = '', ...rest] = partsOf(name);
    const text = [name, ...rest].join(' ').toLowerCase();
    if (!words.every((word) => text.includes(word))) continue;
    const groups = domains.get(domain) ?? new Map<string, TreeNode[]>();
    const beans = groups.get(lead) ?? [];
    domains.set(domain, groups.set(lead, beans));
    beans.push({ label: rest.join(', ') || lead, name, size: 1 });
  }
  const nodeOf = ([label, beans]: [string, TreeNode[]]): TreeNode =>
    beans.length === 1 ? { ...beans[0]!, label } : folderOf(label, beans);
  return [...domains]
    .map(([domain, groups]) => folderOf(domain, [...groups].map(nodeOf)))
    .sort((a, b) => rankOfDomain(a.label) - rankOfDomain(b.label) || byLabel(a, b));
}

export function holds(node: TreeNode, name: string | undefined): boolean {
  return node.children?.some((child) => holds(child, name)) ?? node.name === name;
}
