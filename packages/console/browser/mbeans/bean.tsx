import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../src/protocol.js';
import { Empty } from '../common/controls.js';
import { messageOf } from '../common/server.js';
import { usePoll } from '../common/use-poll.js';
import { Attributes } from './attributes.js';
import { describe } from './jolokia.js';
import { Notifications } from './notifications.js';
import { Operations } from './operations.js';
import type { Inbox } from './use-inbox.js';

/** A bean's members can change, as when a snapshot gains a key. */
const DESCRIBE_EVERY_MS = 15_000;

interface BeanProps {
  name: string;
  status: Status;
  every: number;
  inbox: Inbox;
}

export function Bean({ name, status, every, inbox }: BeanProps): JSX.Element | null {
  const { startedAt, mayChange, mayLogIn, user } = status;
  const options = { every: Math.max(every, DESCRIBE_EVERY_MS), key: String(startedAt) };
  const { value: info, error } = usePoll(() => describe(name), options);
  const [changes, setChanges] = useState(0);
  if (!info) return error === undefined ? null : <Empty title={name}>{messageOf(error)}</Empty>;

  const context = { bean: name, mayChange, onChange: () => setChanges((count) => count + 1) };
  return (
    <article class="bean">
      <header>
        <h2>{name}</h2>
        <p>{info.desc || info.class}</p>
      </header>
      {!mayChange && !mayLogIn && user === undefined && (
        <p role="note">
          This console is read-only. To unlock it, start the process with <code>VIBE_JMX_USER</code> and{' '}
          <code>VIBE_JMX_PASSWORD</code>, or call <code>addUser()</code> where your code builds the JMX backend.
        </p>
      )}
      {info.attr && <Attributes {...context} infos={info.attr} every={every} changes={changes} />}
      {info.op && <Operations {...context} infos={info.op} />}
      <Notifications
        infos={info.notif}
        subscription={inbox.subscriptions.get(name)}
        onToggle={() => inbox.toggle(name)}
      />
    </article>
  );
}
