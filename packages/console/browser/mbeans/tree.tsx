import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { hrefOf, type Route } from '../common/route.js';
import { holds, rankOfDomain, type TreeNode } from './tree-model.js';
import type { Inbox } from './use-inbox.js';

const SHOWN_AT_A_TIME = 100;
/** A filter that leaves no more beans than this opens every folder. */
const FEW_BEANS = 300;

interface Context {
  route: Route;
  inbox: Inbox;
  isAllOpen: boolean;
}

function Leaf({ node: { label, name = '' }, route, inbox }: Context & { node: TreeNode }): JSX.Element {
  const subscription = inbox.subscriptions.get(name);
  return (
    <a href={hrefOf({ ...route, bean: name })} title={name} aria-current={name === route.bean ? 'page' : undefined}>
      <span>{label}</span>
      {subscription && (
        <span class="badge tone-info" title="Notifications received">
          {formatCount(subscription.received)}
        </span>
      )}
    </a>
  );
}

function Folder({ node, isDomain, ...context }: Context & { node: TreeNode; isDomain: boolean }): JSX.Element {
  // Beside the application's own domains, `vibe` has beans to operate, such as the log levels.
  const isProminent = isDomain && (rankOfDomain(node.label) === 0 || node.label === 'vibe');
  const [startsOpen] = useState(() => isProminent || holds(node, context.route.bean));
  const [choice, choose] = useState<boolean>();
  const isOpen = choice ?? (startsOpen || context.isAllOpen);
  return (
    <>
      <button
        type="button"
        class={isDomain ? 'domain' : undefined}
        aria-expanded={isOpen}
        onClick={() => choose(!isOpen)}
      >
        <Icon name="chevron" />
        <span>{node.label}</span>
        <small>{formatCount(node.size)}</small>
      </button>
      {isOpen && <Level {...context} nodes={node.children ?? []} />}
    </>
  );
}

function Level({
  nodes,
  isTop = false,
  ...context
}: Context & { nodes: readonly TreeNode[]; isTop?: boolean }): JSX.Element {
  const [limit, setLimit] = useState(SHOWN_AT_A_TIME);
  return (
    <ul>
      {nodes.slice(0, limit).map((node) => (
        <li key={node.name ?? node.label}>
          {node.children ? <Folder {...context} node={node} isDomain={isTop} /> : <Leaf {...context} node={node} />}
        </li>
      ))}
      {nodes.length > limit && (
        <li>
          <button type="button" class="link" onClick={() => setLimit(limit + SHOWN_AT_A_TIME)}>
            Show more ({formatCount(nodes.length - limit)} left)
          </button>
        </li>
      )}
    </ul>
  );
}

/** Up and down move through what is shown, and right and left open and close a folder. */
function moveByArrows(event: KeyboardEvent): void {
  const rows = [...(event.currentTarget as Element).querySelectorAll<HTMLElement>('a, button')];
  const row = event.target as HTMLElement;
  if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
    event.preventDefault();
    rows[rows.indexOf(row) + (event.key === 'ArrowDown' ? 1 : -1)]?.focus();
  } else if (event.key === (row.ariaExpanded === 'true' ? 'ArrowLeft' : 'ArrowRight') && row.ariaExpanded) {
    row.click();
  }
}

export function Tree({
  domains,
  route,
  inbox,
}: {
  domains: readonly TreeNode[];
  route: Route;
  inbox: Inbox;
}): JSX.Element {
  const isAllOpen = Boolean(route.filter) && domains.reduce((sum, { size }) => sum + size, 0) <= FEW_BEANS;
  return (
    <nav class="card tree" aria-label="MBeans" onKeyDown={moveByArrows}>
      <Level nodes={domains} isTop route={route} inbox={inbox} isAllOpen={isAllOpen} />
      {domains.length === 0 && <p class="missing">No bean matches</p>}
    </nav>
  );
}
