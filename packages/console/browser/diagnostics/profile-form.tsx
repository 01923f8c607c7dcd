import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Status } from '../../src/protocol.js';
import { KINDS, type Order, type Profiler } from './use-profiler.js';

const SECONDS = [2, 5, 10, 30];
const TICK_MS = 100;

function Progress({ order: { seconds, startedAt } }: { order: Order }): JSX.Element {
  const [now, setNow] = useState(Date.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), TICK_MS);
    return () => clearInterval(timer);
  }, []);
  const passed = Math.min((now - startedAt) / 1000, seconds);
  return (
    <p class="profile-progress">
      <progress aria-label="Progress of the profile" max={seconds} value={passed} />
      <span class="figure">{passed < seconds ? `${Math.ceil(seconds - passed)} s left` : 'Fetching'}</span>
    </p>
  );
}

export function ProfileForm({ status, profiler }: { status: Status; profiler: Profiler }): JSX.Element {
  const { running, profile, failure, take } = profiler;
  const [kind, setKind] = useState((running ?? profile)?.kind ?? 'profileCpu');
  const [seconds, setSeconds] = useState((running ?? profile)?.seconds ?? 10);
  const submit = (event: Event): void => {
    event.preventDefault();
    take({ kind, seconds, pid: status.pid });
  };
  return (
    <form class="card profile-form" onSubmit={submit}>
      <select
        aria-label="What to sample"
        value={kind}
        onChange={(event) => setKind(event.currentTarget.value as Order['kind'])}
      >
        {Object.entries(KINDS).map(([value, { title }]) => (
          <option key={value} value={value}>
            {title}
          </option>
        ))}
      </select>
      <select
        aria-label="For how long"
        value={seconds}
        onChange={(event) => setSeconds(Number(event.currentTarget.value))}
      >
        {SECONDS.map((value) => (
          <option key={value} value={value}>
            for {value} s
          </option>
        ))}
      </select>
      <button type="submit" class="button primary" aria-disabled={running !== undefined}>
        Profile
      </button>
      {running ? (
        <Progress order={running} />
      ) : (
        <small>It pauses the process for a moment, and slows it a little.</small>
      )}
      {failure && (
        <p class="failure" role="alert">
          {failure}
        </p>
      )}
    </form>
  );
}
