import type { MBean, MBeanInfo, MBeanOperationInfo } from '../../server/bean.js';
import type { MBeanType, MBeanValue } from '../../server/types.js';
import { parseOperation } from '../commands/exec.js';
import { joinPath, splitPath } from '../escaping.js';
import { badRequest } from '../failure.js';
import { parseName } from '../request.js';
import type { HistoryStore, Subject } from './store.js';

const MAX_TEXT_LENGTH = 1024;

const ATTRIBUTE = { mbean: 'string', attribute: 'string', path: 'string', target: 'string', entries: 'int' } as const;
const OPERATION = { mbean: 'string', operation: 'string', target: 'string', entries: 'int' } as const;

function operation(name: string, description: string, types: Record<string, MBeanType>): MBeanOperationInfo {
  const parameters = Object.entries(types).map(([name, type]) => ({ name, type }));
  return { name, description, parameters, returns: 'void' };
}

const INFO: MBeanInfo = {
  className: 'Config',
  description: "The caller's own history of the values that Jolokia gave",
  attributes: [
    { name: 'HistorySize', type: 'int', description: 'The characters that the history holds' },
    { name: 'HistoryMaxEntries', type: 'int', writable: true, description: 'The most entries of any one history' },
  ],
  operations: [
    operation('setHistoryEntriesForAttribute', 'Keeps this many values of an attribute', ATTRIBUTE),
    operation('setHistoryLimitForAttribute', 'Keeps values up to a number and an age', {
      ...ATTRIBUTE,
      seconds: 'long',
    }),
    operation('setHistoryEntriesForOperation', 'Keeps this many results of an operation', OPERATION),
    operation('setHistoryLimitForOperation', 'Keeps results up to a number and an age', {
      ...OPERATION,
      seconds: 'long',
    }),
    operation('resetHistoryEntries', 'Forgets all values, and switches every history off', {}),
  ],
};

function textOf(value: MBeanValue | undefined): string {
  const text = typeof value === 'string' ? value : '';
  if (text.length > MAX_TEXT_LENGTH) throw badRequest(`A member or path has at most ${MAX_TEXT_LENGTH} characters`);
  return text;
}

function subjectOf(sent: Readonly<Record<string, MBeanValue | undefined>>): Subject {
  if (sent.target) throw badRequest('This agent is no proxy, so the target must be null');
  if (typeof sent.mbean !== 'string') throw badRequest('A history needs the name of an MBean');
  const kind = 'operation' in sent ? 'operation' : 'attribute';
  const member = kind === 'operation' ? parseOperation(textOf(sent.operation)).operation : textOf(sent.attribute);
  return { kind, name: parseName(sent.mbean), member: member || null, path: joinPath(splitPath(textOf(sent.path))) };
}

/** The part of Jolokia's `type=Config` bean that sets up histories. */
export function createConfigBean(store: HistoryStore): MBean {
  return {
    getMBeanInfo: () => INFO,
    getAttribute: (name) => (name === 'HistorySize' ? store.size : store.maxEntries),
    setAttribute: (_name, entries) => (store.maxEntries = Number(entries)),
    invoke(name, args, { parameters }) {
      if (name === 'resetHistoryEntries') return store.reset();
      const sent = Object.fromEntries(parameters.map((parameter, at) => [parameter.name, args[at]]));
      store.configure(subjectOf(sent), { entries: Number(sent.entries), seconds: Number(sent.seconds ?? 0) });
    },
  };
}
