import type { IncomingMessage, ServerResponse } from 'node:http';
import { hostname } from 'node:os';
import { refuseUnfit } from '#internal/serving';
import type { JmxBackend, JmxCaller } from '@vibe/backend-jmx';
import type { BlockLog } from '../diagnostics/block-log.js';
import type { Diagnostics } from '../diagnostics/protocol.js';
import type { Store } from '../history/store.js';
import { countFiring } from '../overview/checks.js';
import { overviewOf } from '../overview/overview.js';
import { BadRequest, parseOverviewRequest } from '../overview/request.js';
import { workersOf } from '../overview/workers.js';
import type { Status } from '../protocol.js';
import type { Service } from '../service/service.js';
import { type Answer, json, refusal, respond } from './respond.js';

const CHALLENGE = { 'www-authenticate': 'Basic realm="Vibe", charset="UTF-8"' };

export interface Site {
  readonly title: string;
  readonly store: Store;
  readonly service: Service;
  readonly jmx: JmxBackend;
  readonly blocks: BlockLog;
  readonly hasUsers: boolean;
  readonly group: () => string | undefined;
}

/** It is most of the package, and is loaded by the first visit. */
async function page(): Promise<Answer> {
  const { html, policy } = await import('#page');
  const headers = { 'content-security-policy': policy, 'referrer-policy': 'same-origin' };
  return { type: 'text/html', body: html, headers };
}

function statusOf({ title, store, hasUsers }: Site, { user, role, connection }: JmxCaller): Status {
  return {
    title,
    host: hostname(),
    pid: process.pid,
    nodeVersion: process.versions.node,
    startedAt: performance.timeOrigin,
    uptimeSeconds: process.uptime(),
    interval: store.timeline.interval,
    tags: store.sharedTags,
    workers: workersOf(store),
    firing: countFiring(store),
    beans: connection.getMBeanCount(),
    user,
    mayChange: role === 'readwrite',
    mayLogIn: hasUsers && user === undefined,
  };
}

function diagnosticsOf({ blocks, group }: Site, { connection }: JmxCaller): Diagnostics {
  const hasProfiles = connection.isRegistered('vibe:type=Profiles');
  return { group: group(), hasProfiles, threshold: blocks.threshold, blocks: blocks.latest };
}

async function answer(site: Site, query: URLSearchParams, caller: JmxCaller): Promise<Answer> {
  switch (query.get('api')) {
    case null:
      return page();
    case 'status':
      return json(statusOf(site, caller));
    case 'overview':
      return json(await overviewOf(site.store, site.service, parseOverviewRequest(query.get('request') ?? '{}')));
    case 'diagnostics':
      return json(diagnosticsOf(site, caller));
    case 'login':
      return site.hasUsers && caller.user === undefined ? refusal(401, 'Log in', CHALLENGE) : json(null);
    default:
      return refusal(404, 'The console has no such call. Reload the page');
  }
}

/** Goes by the query and never by the path, so it need not know where it is mounted. */
export async function serve(
  site: Site,
  request: IncomingMessage,
  response: ServerResponse,
  caller: JmxCaller,
): Promise<void> {
  const query = new URLSearchParams(/\?(.*)/s.exec(request.url ?? '')?.[1]);
  const methods = query.get('api') === 'jolokia' ? ['POST'] : ['GET', 'HEAD'];
  if (refuseUnfit(request, response, methods)) return;
  if (request.method === 'POST') return site.jmx.handler(request, response);

  const outcome = await answer(site, query, caller).catch((error: unknown) => {
    if (error instanceof BadRequest) return refusal(400, error.message);
    throw error;
  });
  await respond(request, response, outcome);
}
