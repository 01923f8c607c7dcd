import type { JSX } from 'preact';
import type { EventView, Severity } from '../../src/protocol.js';
import { Tags } from '../common/controls.js';
import { formatClock } from '../common/format.js';

const CHOICES: readonly [Severity, string][] = [
  ['DEBUG', 'All severities'],
  ['INFO', 'Info and above'],
  ['WARN', 'Warnings and above'],
  ['ERROR', 'Errors and above'],
  ['CRITICAL', 'Critical'],
];

interface EventsProps {
  events: readonly EventView[];
  severity: Severity;
  onSeverity: (severity: Severity) => void;
}

export function Events({ events, severity, onSeverity }: EventsProps): JSX.Element {
  return (
    <aside class="events" aria-label="Events">
      <header class="heading">
        <h2>Events</h2>
        <select
          aria-label="Lowest severity"
          value={severity}
          onChange={(event) => onSeverity(event.currentTarget.value as Severity)}
        >
          {CHOICES.map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </header>
      <ol class="card feed" tabIndex={0} aria-label="Latest events">
        {events.map(({ id, time, severity, path, tags, message, isResolution }) => (
          <li key={id} class={`tone-${isResolution ? 'ok' : severity.toLowerCase()}`}>
            <header>
              <span class="badge">{isResolution ? 'RESOLVED' : severity}</span>
              <span class="source" title={path}>
                {path}
              </span>
              <time title={new Date(time).toLocaleString()}>{formatClock(time)}</time>
            </header>
            <p>
              <Tags tags={tags} />
              {message}
            </p>
          </li>
        ))}
        {events.length === 0 && <li class="none">No events to show</li>}
      </ol>
    </aside>
  );
}
