import type { ComponentChildren, JSX } from 'preact';
import type { Diagnostics } from '../../src/diagnostics/protocol.js';
import type { Status } from '../../src/protocol.js';
import { Empty } from '../common/controls.js';
import { call, inTime } from '../common/server.js';
import { usePoll } from '../common/use-poll.js';
import type { ViewProps } from '../common/view.js';
import { Blocks } from './blocks.js';
import { ProfileForm } from './profile-form.js';
import { ProfileResult } from './profile-result.js';
import type { Profiler } from './use-profiler.js';

async function fetchDiagnostics(): Promise<Diagnostics> {
  return JSON.parse(await call({ api: 'diagnostics' }, inTime())) as Diagnostics;
}

function Notice({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="card">
      <Empty title={title}>{children}</Empty>
    </div>
  );
}

function Locked({ status: { user, mayLogIn } }: { status: Status }): JSX.Element {
  return (
    <Notice title="A profile needs the readwrite role">
      {mayLogIn && 'Log in as a user who has it.'}
      {user !== undefined && `You are logged in as ${user}, who is readonly. Log in as a user who has it.`}
      {!mayLogIn && user === undefined && (
        <>
          This console has no users. Give the agent <code>VIBE_JMX_USER</code> and <code>VIBE_JMX_PASSWORD</code>, or
          call <code>addUser(name, password, 'readwrite')</code> on the JMX backend's builder.
        </>
      )}
    </Notice>
  );
}

function Profiling({
  status,
  profiler,
  hasProfiles,
}: {
  status: Status;
  profiler: Profiler;
  hasProfiles: boolean;
}): JSX.Element {
  const { profile } = profiler;
  return (
    <>
      {!hasProfiles && (
        <Notice title="This process offers no profiles">
          Install <code>@vibe/diagnostics</code>. The agent then offers them. Without the agent, register a{' '}
          <code>ProfilesBean</code> with an <code>MBeanExporter</code>.
        </Notice>
      )}
      {!status.mayChange && <Locked status={status} />}
      {hasProfiles && status.mayChange && <ProfileForm status={status} profiler={profiler} />}
      {profile && <ProfileResult key={profile.startedAt} profile={profile} />}
      {!profile && hasProfiles && status.mayChange && (
        <Notice title={profiler.running ? 'Sampling the process' : 'No profile yet'}>
          Its flame graph will show which functions take the time or the memory.
        </Notice>
      )}
    </>
  );
}

export function DiagnosticsView({ status, every, profiler }: ViewProps & { profiler: Profiler }): JSX.Element | null {
  const { value: diagnostics } = usePoll(fetchDiagnostics, { every });
  if (!diagnostics) return null;
  const { group, hasProfiles } = diagnostics;
  return (
    <div class="diagnostics">
      <section class="profiling" aria-label="Profile">
        <header class="heading">
          <h2>Profile of process {status.pid}</h2>
          <small>
            {group === undefined
              ? `on ${status.host}`
              : `It is the hub of the group ${group}. The group's other processes are not profiled.`}
          </small>
        </header>
        <Profiling status={status} profiler={profiler} hasProfiles={hasProfiles} />
      </section>
      <Blocks diagnostics={diagnostics} sharedTags={status.tags} />
    </div>
  );
}
