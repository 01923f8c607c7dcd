import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { Empty, FilterBox } from '../common/controls.js';
import { formatClock } from '../common/format.js';
import { hottest, weightMatching } from './call-tree.js';
import { FlameGraph } from './flame-graph.js';
import { fullLocationOf, matches, nameOf, originOf, shortLocationOf } from './places.js';
import { formatShare, formatWeight, KINDS, type Profile } from './use-profiler.js';

const MOST_ROWS = 12;

function Download({ profile: { text, fileName } }: { profile: Profile }): JSX.Element {
  const url = useMemo(() => URL.createObjectURL(new Blob([text])), [text]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  return (
    <a class="button" href={url} download={fileName} title="For Chrome's DevTools or speedscope">
      Download
    </a>
  );
}

interface HottestProps {
  profile: Profile;
  search: string;
  onChoose: (name: string) => void;
}

function Hottest({ profile, search, onChoose }: HottestProps): JSX.Element {
  const all = useMemo(() => hottest(profile.root), [profile]);
  const rows = all.filter((hot) => (search ? matches(hot, search) : hot.self > 0)).slice(0, MOST_ROWS);
  const cell = (weight: number): JSX.Element => (
    <td class="figure">
      {formatWeight(profile, weight)} <small>{formatShare(profile, weight)}</small>
    </td>
  );
  return (
    <div class="card hottest">
      <table aria-label="Hottest functions">
        <thead>
          <tr>
            <th>Hottest functions</th>
            <th class="figure">Itself</th>
            <th class="figure">With callees</th>
          </tr>
        </thead>
        <tbody>
          {rows.map((hot) => (
            <tr key={hot.key}>
              <td>
                <button type="button" class={`keyed origin-${originOf(hot)}`} onClick={() => onChoose(nameOf(hot))}>
                  {nameOf(hot)}
                </button>
                <small title={fullLocationOf(hot)}>{shortLocationOf(hot)}</small>
              </td>
              {cell(hot.self)}
              {cell(hot.total)}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length === 0 && <p class="none">No function matches</p>}
    </div>
  );
}

/** Give it a new `key` for each profile, which ends the zoom. */
export function ProfileResult({ profile }: { profile: Profile }): JSX.Element {
  const { root, kind, seconds, pid, startedAt } = profile;
  const [zoomed, setZoomed] = useState(root);
  const [typed, setTyped] = useState('');
  const search = typed.trim().toLowerCase();
  const found = useMemo(() => (search ? weightMatching(root, search) : 0), [root, search]);

  if (root.total === 0) {
    return (
      <div class="card">
        <Empty title="Nothing was sampled">Try again for longer, or while the process is at work.</Empty>
      </div>
    );
  }
  return (
    <>
      <div class="card flame-card">
        <header>
          <p class="summary">
            <b>
              {formatWeight(profile, root.total)} {KINDS[kind].verb} in {seconds} s
            </b>
            <small>
              pid {pid} at {formatClock(startedAt)}
            </small>
          </p>
          <FilterBox label="Search functions" value={typed} onInput={setTyped} />
          <Download profile={profile} />
        </header>
        <div class="flame-key">
          <span class="keyed origin-own">Your code</span>
          <span class="keyed origin-dependency">Dependencies</span>
          <span class="keyed origin-runtime">Node</span>
          {search && <span class="keyed found">{formatShare(profile, found)} found</span>}
          {zoomed !== root && (
            <button type="button" class="link" onClick={() => setZoomed(root)}>
              Reset zoom
            </button>
          )}
        </div>
        <FlameGraph profile={profile} zoomed={zoomed} search={search} onZoom={setZoomed} />
      </div>
      <Hottest profile={profile} search={search} onChoose={(name) => setTyped(name === typed ? '' : name)} />
    </>
  );
}
