import type { Vibe, VibeBackend } from '@vibe/api';
import type { MBeanServer } from '@vibe/backend-jmx';
import type { Variables } from '#internal/environment';

/** A backend or a source of metrics that the agent can run. Variables are named without `VIBE_`. */
export interface Part {
  /** Starts a sentence, as in "Prometheus is off". */
  readonly title: string;
  /** The variables that turn it on, by any value but `false`. With none, it always runs. */
  readonly namedBy: readonly string[];
  /** In place of `namedBy`, for a part that has variables of another prefix. */
  isNamedIn?(env: NodeJS.ProcessEnv): boolean;
  /** Its other variables. */
  readonly variables: readonly string[];
  /** Whether it runs while no part that `replacesDefaults` is named. */
  readonly isDefault?: boolean;
  readonly replacesDefaults?: boolean;
  /** Whether it gives figures and is no backend, so that each worker of a group needs its own. */
  readonly isSource?: boolean;
  /** Whether it holds what would be lost without a flush at the end. */
  readonly pushes?: boolean;
  /** A part that comes earlier in the table, runs with this one, and without which this one does not. */
  readonly needs?: Part;
  /** Throws what is wrong. */
  create(context: Context): Running;
  /** For a backend, what it does in a worker whose primary runs it. */
  follow?(context: Context): Running;
}

export interface Context {
  readonly env: NodeJS.ProcessEnv;
  /** With the prefix `VIBE_`. */
  readonly variables: Variables;
  /** Outside a group, a default port that is taken belongs to another service, which would lose it at its next restart. */
  readonly retriesDefaultPorts: boolean;
  /** The parts that have been made so far. */
  readonly made: Map<Part, Running>;
}

export interface Running {
  readonly backends?: readonly VibeBackend[];
  /** The MBean servers that it has made, for later parts to put beans in. */
  readonly beanServers?: readonly MBeanServer[];
  /** Called before the application's first line. */
  attach?(vibe: Vibe): unknown;
  /** Asked once every backend has tried to start. */
  places?(): readonly Place[];
}

/** Where the metrics can be seen. */
export interface Place {
  /** Such as "Prometheus on http://127.0.0.1:9464/metrics". */
  readonly text: string;
  /** The variable that would open it beyond loopback, if that is not set. */
  readonly opensWith?: string;
  /** A sentence for the end of the line. */
  readonly note?: string;
}
