import 'reflect-metadata';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import Hapi from '@hapi/hapi';
import { createAdaptorServer } from '@hono/node-server';
import KoaRouter from '@koa/router';
import { Controller, Get, Module, NotFoundException, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { hapiRoutes, honoRoutes, koaRoutes, setRoute } from '@vibe/http';
import fc from 'fast-check';
import { Hono } from 'hono';
import { matchedRoutes } from 'hono/route';
import Koa from 'koa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ask, eventually, open, reports, watch } from './support/probes.js';

const require = createRequire(import.meta.url);

/** A second Express 5, which finds router 2.2 where it asks for its router. */
function expressOnOldRouter() {
  const saved = { ...require.cache };
  const forget = () => Object.keys(require.cache).filter((file) => /node_modules.(express|router)[/\\]/.test(file));
  for (const file of forget()) delete require.cache[file];
  require('router-2.2');
  require.cache[require.resolve('router')] = require.cache[require.resolve('router-2.2')];
  const express = require('express');
  for (const file of forget()) delete require.cache[file];
  Object.assign(require.cache, saved);
  return express;
}

const EXPRESS = { '4': require('express-4'), '5 on router 2.2': expressOnOldRouter(), '5': require('express') };

/** Asks for each path twice, as the second answer may come from a cache. A row is a path and its `route status`. */
async function expectRoutes(port: number, rows: Record<string, string>) {
  const errors = reports();
  const seen = {};
  for (const path of [...Object.keys(rows), ...Object.keys(rows)]) {
    const { served, handle } = watch({ client: false });
    await ask(port, path);
    await eventually(() => Object.values(served()), [1]);
    const found = Object.keys(served())[0].split(' ').slice(1, 3).join(' ');
    seen[path] = (seen[path] ?? found) === found ? found : `${seen[path]}, then ${found}`;
    handle.release();
  }
  expect([seen, errors]).toEqual([rows, []]);
}

const ok = (_request, response) => response.end();
const fail = () => {
  throw new Error('broken');
};

describe.each(Object.entries(EXPRESS))('Express %s', (version, express) => {
  const isOldRouter = version.includes('2.2');
  const users = () => express.Router().get('/', ok).get('/:id', ok).get('/:id/fail', fail);
  const quiet = (app) => app.use((error, _request, response, _next) => response.status(error.status ?? 500).end());

  test('is the version that it claims to be', () => {
    const [layer] = express.Router().use('/a', ok).stack;
    expect(['regexp' in layer, 'rawPath' in layer]).toEqual([version === '4', version === '5']);
  });

  test('gives whole patterns for nested and twice-mounted routers, errors, 404s and refusals', async () => {
    const shared = users();
    const app = express()
      .use('/private', (_request, response) => response.status(401).end())
      .get('/', ok)
      .get('/private/:id', ok)
      .get('/guarded/:id', (_request, response) => response.status(403).end(), ok)
      .get('/missing/:id', (_request, _response, next) => next({ status: 404 }))
      .get('/named/:id', (request, response) => response.end(void setRoute(request, '/mine')))
      .get(/^\/re\d+$/, ok)
      .use('/v1/users', shared)
      .use('/orgs/me', shared)
      .use('/orgs/:org', express.Router().use('/teams/:team/', shared).use('/users', shared))
      .use(['/left', '/right/:side'], express.Router().get(['/a', '/b'], ok))
      .use('/v:major.:minor', users())
      .use(express.Router().get('/bare/:id', ok));
    await expectRoutes(await open(createServer(quiet(app))), {
      '/': '/ 200',
      '/V1/USERS/7?q=1': '/v1/users/:id 200',
      '/v1/users/': '/v1/users 200',
      '/orgs/orgs/teams/orgs/7': '/orgs/:org/teams/:team/:id 200',
      '/orgs/me/7': '/orgs/me/:id 200',
      '/orgs/a%20b/users/7': '/orgs/:org/users/:id 200',
      '/orgs/42/users/7/fail': '/orgs/:org/users/:id/fail 500',
      '/left/a': '/left/a,/left/b 200',
      '/right/x/b': '/right/:side/a,/right/:side/b 200',
      '/v2.2/7': '/v:major.:minor/:id 200',
      '/bare/1': '/bare/:id 200',
      '/re12': '/^\\/re\\d+$/ 200',
      '/private/1': '- 401',
      '/guarded/1': '/guarded/:id 403',
      '/missing/1': '/missing/:id 404',
      '/named/1': '/mine 200',
      '/nowhere': '- 404',
      '/v1/users/%zz': '- 400',
    });
  });

  test('follows sub-apps, also when their errors reach the parent', async () => {
    const inner = express().use('/users', users());
    const admin = express().get('/fail/:id', fail).use('/inner/:n', inner);
    const app = express()
      .use('/other', express().get('/fail/:id', ok))
      .use('/admin', admin)
      .use('/again/:tenant', admin)
      .use('/api', express.Router().use('/app', express().get('/:id', ok)));
    await expectRoutes(await open(createServer(quiet(app))), {
      '/admin/fail/1': '/admin/fail/:id 500',
      '/other/fail/1': '/other/fail/:id 200',
      '/again/x/fail/1': '/again/:tenant/fail/:id 500',
      '/admin/inner/1/users/2': '/admin/inner/:n/users/:id 200',
      '/again/x/inner/1/users/2/fail': '/again/:tenant/inner/:n/users/:id/fail 500',
      '/api/app/1': '/api/app/:id 200',
      '/admin/nowhere': '- 404',
    });
  });

  test('copes with wrappers, rewritten paths, wildcards, and mounts that are regular expressions', async () => {
    const hidden = users();
    const wildcard = version === '4' ? '/files/*' : '/files/*path';
    const app = express()
      .use((request, _response, next) => next(void (request.url = request.url.replace('/old', '/newName'))))
      .use('/newName', users())
      .use('/lazy/:x', (request, response, next) => hidden(request, response, next))
      .use(/^\/n\d+/, users())
      .get(wildcard, (request, response, next) => (request.url.endsWith('.txt') ? response.end() : next()));
    await expectRoutes(await open(createServer((request, response) => app(request, response))), {
      '/old/1': isOldRouter ? '/newname/:id 200' : '/newName/:id 200',
      '/lazy/1/2': '/lazy/:x/:id 200',
      '/n123/1': isOldRouter ? '/*/:id 200' : '/^\\/n\\d+//:id 200',
      '/files/a/b.txt': `${wildcard} 200`,
      '/files/a/b.png': '- 404',
    });
  });

  test('lets nothing of the path into a pattern, whichever request comes first', async () => {
    let app;
    const port = await open(createServer((request, response) => app(request, response)));
    const { served } = watch({ client: false });
    const value = fc.oneof(
      fc.constantFrom('a', 'orgs', 'x', 'ORGS', ':org'),
      fc.string({ unit: 'grapheme', minLength: 1 }),
    );
    let asked = 0;
    const property = fc.asyncProperty(fc.mixedCase(fc.constant('orgs')), value, value, async (orgs, org, team) => {
      app = express().use('/orgs/:org/x/:team', users());
      await ask(port, `/${orgs}/${encodeURIComponent(org)}/x/${encodeURIComponent(team)}/1`);
      await eventually(served, { 'GET /orgs/:org/x/:team/:id 200 http -': ++asked });
    });
    await fc.assert(property, { numRuns: 40, endOnFailure: true });
  });
});

test.each(['fastify-4', 'fastify'])('%s gives patterns, also when it is made before exportTo()', async (name) => {
  const app = require(name)();
  app.addHook('onRequest', async (request, reply) =>
    request.url.includes('private') ? reply.code(401).send() : undefined,
  );
  const users = async (scope) => {
    scope.get('/:id', async () => 'ok').get('/:id/fail', fail);
    scope.get('/:id/checked', { schema: { querystring: { type: 'object', required: ['q'] } } }, async () => 'ok');
  };
  app.register(users, { prefix: '/v1' });
  app.register(async (scope) => scope.register(users, { prefix: '/users' }), { prefix: '/orgs/:org' });
  app.get('/named', async (request) => (setRoute(request, '/mine'), 'ok'));
  await app.ready();
  await expectRoutes(await open(app.server), {
    '/v1/7': '/v1/:id 200',
    '/orgs/1/users/7': '/orgs/:org/users/:id 200',
    '/orgs/1/users/7/fail': '/orgs/:org/users/:id/fail 500',
    '/v1/7/checked': '/v1/:id/checked 400',
    '/v1/private': '/v1/:id 401',
    '/named': '/mine 200',
    '/no/where/at/all': '- 404',
  });
});

test.each([
  ['Express', () => new ExpressAdapter(), '- 401'],
  ['Fastify', () => new FastifyAdapter(), '/api/orders/:id 401'],
])('NestJS on %s gives patterns', async (_, adapter, refused) => {
  @Controller('orders')
  class Orders {}
  const handlers = {
    ':id': () => 'ok',
    ':id/fail': fail,
    ':id/gone': () => Promise.reject(new NotFoundException()),
    ':id/guarded': () => 'ok',
  };
  for (const [path, value] of Object.entries(handlers)) {
    Orders.prototype[path] = value;
    Get(path)(Orders.prototype, path, { value });
  }
  UseGuards({ canActivate: () => false })(Orders.prototype, ':id/guarded', { value: handlers[':id/guarded'] });
  class App {
    configure(consumer) {
      const refuse = (request, response, next) =>
        request.originalUrl.includes('private') ? response.writeHead(401).end() : next();
      consumer.apply(refuse).forRoutes('*path');
    }
  }
  Module({ controllers: [Orders] })(App);
  const app = await NestFactory.create(App, adapter(), { logger: false });
  onTestFinished(() => app.close());
  await app.setGlobalPrefix('api').listen(0, '127.0.0.1');
  await expectRoutes(app.getHttpServer().address().port, {
    '/api/orders/7': '/api/orders/:id 200',
    '/api/orders/7/fail': '/api/orders/:id/fail 500',
    '/api/orders/7/gone': '/api/orders/:id/gone 404',
    '/api/orders/7/guarded': '/api/orders/:id/guarded 403',
    '/api/orders/private': refused,
    '/api/nowhere': '- 404',
    '/api': '- 404',
    '/nowhere': '- 404',
  });
});

const WITH_ADAPTER = {
  '/orgs/1/users/7': '/orgs/:org/users/:id 200',
  '/orgs/1/users/7/fail': '/orgs/:org/users/:id/fail 500',
  '/orgs/1/users/private': '/orgs/:org/users/:id 401',
  '/named': '/mine 200',
  '/orgs/1/users/7/nowhere': '- 404',
};

test('Koa gives patterns through its adapter', async () => {
  const users = new KoaRouter().use((context, next) =>
    context.url.includes('private') ? (context.status = 401) : next(),
  );
  users.get('/:id', (context) => (context.body = 'ok')).get('/:id/fail', fail);
  const router = new KoaRouter().use('/orgs/:org/users', users.routes());
  router.get('/named', (context) => (setRoute(context.req, '/mine'), (context.body = 'ok')));
  const app = Object.assign(new Koa(), { silent: true }).use(koaRoutes()).use(router.routes());
  await expectRoutes(await open(createServer(app.callback())), WITH_ADAPTER);
});

test('Hono gives patterns through its adapter', async () => {
  const users = new Hono().onError((_, context) => context.text('', 500));
  users.use(async (context, next) => (context.req.url.includes('private') ? context.text('', 401) : next()));
  users.get('/:id', (context) => context.text('ok')).get('/:id/fail', fail);
  const app = new Hono().use(honoRoutes(matchedRoutes)).route('/orgs/:org/users', users);
  app.all('/named', (context) => (setRoute(context.env.incoming, '/mine'), context.text('ok')));
  await expectRoutes(await open(createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false })), WITH_ADAPTER);
  expect((await app.request('/orgs/1/users/7')).status).toBe(200);
  expect(() => honoRoutes()).toThrow("matchedRoutes, from 'hono/route'");
});

test('hapi gives patterns through its adapter', async () => {
  const server = Hapi.server({ host: '127.0.0.1', debug: false });
  server.ext(hapiRoutes());
  server.ext('onPreAuth', ({ path }, h) => (path.includes('private') ? h.response().code(401).takeover() : h.continue));
  server.route([
    { method: 'GET', path: '/orgs/{org}/users/{id}', handler: () => 'ok' },
    { method: 'GET', path: '/orgs/{org}/users/{id}/fail', handler: fail },
    { method: 'GET', path: '/named', handler: ({ raw }) => (setRoute(raw.req, '/mine'), 'ok') },
  ]);
  await server.start();
  onTestFinished(() => server.stop());
  const rows = Object.entries(WITH_ADAPTER).map(([path, row]) => [path, row.replace(/:(\w+)/g, '{$1}')]);
  await expectRoutes(server.info.port, Object.fromEntries(rows));
});
