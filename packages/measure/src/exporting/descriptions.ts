/** A client gets a table in one message, so it is bounded. */
export const MOST_ROWS = 1000;

const POINT = {
  kind: 'composite',
  name: 'MeasurePoint',
  items: {
    name: 'string',
    priority: 'double',
    accessCount: 'long',
    total: 'double',
    average: 'double',
    min: 'double',
    max: 'double',
    deviation: 'double',
    p50: 'double',
    p90: 'double',
    p95: 'double',
    p99: 'double',
    p99_9: 'double',
    active: 'long',
    maxActive: 'long',
    deathCount: 'long',
    lastActivation: 'date',
    exceptionCount: 'long',
    exceptions: 'string[]',
  },
} as const;

const POINTS = { kind: 'table', name: 'MeasurePoints', row: POINT, index: ['name'] } as const;

type Type = 'boolean' | 'long' | 'double' | 'string' | 'string[]' | typeof POINT | typeof POINTS;

interface Parameter {
  readonly name: string;
  readonly type: Type;
  readonly description: string;
}

export interface BeanDescription {
  readonly objectName: string;
  readonly description: string;
  readonly attributes: Readonly<
    Record<string, { readonly type: Type; readonly writable?: boolean; readonly description: string }>
  >;
  readonly operations: Readonly<
    Record<
      string,
      { readonly parameters: readonly Parameter[]; readonly returns: Type | 'void'; readonly description: string }
    >
  >;
}

const text = (name: string, description: string): Parameter => ({ name, type: 'string', description });

const FORMAT = text('format', 'text, csv, html or json');
const SNAPSHOT = text('snapshot', 'The name of the snapshot');
const NAME = text('name', 'The name of the point');

export function describeSettings(objectName: string): BeanDescription {
  return {
    objectName,
    description: 'The switches, snapshots and reports of the measure points',
    attributes: {
      enabled: { type: 'boolean', writable: true, description: 'Whether anything is measured' },
      priority: { type: 'double', writable: true, description: 'Points below this are neither measured nor reported' },
      applicationName: { type: 'string', description: 'The title of reports' },
      snapshots: { type: 'string[]', description: 'The names of the snapshots, oldest first' },
    },
    operations: {
      takeSnapshot: { parameters: [SNAPSHOT], returns: 'void', description: 'Keeps the present figures under a name' },
      removeSnapshot: { parameters: [SNAPSHOT], returns: 'boolean', description: 'Removes a snapshot, if it is there' },
      report: { parameters: [FORMAT], returns: 'string', description: 'Reports the present figures' },
      reportSnapshot: { parameters: [FORMAT, SNAPSHOT], returns: 'string', description: 'Reports a snapshot' },
      compare: {
        parameters: [FORMAT, SNAPSHOT],
        returns: 'string',
        description: 'Compares the present with a snapshot',
      },
    },
  };
}

export function describePoints(objectName: string): BeanDescription {
  return {
    objectName,
    description: 'The measure points. Times are in milliseconds',
    attributes: {
      count: { type: 'long', description: 'How many points there are' },
      points: { type: POINTS, description: `The ${MOST_ROWS} points with the largest totals` },
    },
    operations: {
      find: {
        parameters: [text('text', 'Part of a name')],
        returns: POINTS,
        description: `The ${MOST_ROWS} largest points whose names hold the text`,
      },
      read: { parameters: [NAME], returns: POINT, description: 'Reads one point' },
      reset: { parameters: [NAME], returns: 'void', description: "Forgets one point's figures" },
      setPriority: {
        parameters: [NAME, { name: 'priority', type: 'double', description: 'The new priority' }],
        returns: 'void',
        description: "Sets one point's priority",
      },
    },
  };
}
