import { createServer } from 'node:http';
import * as http2 from 'node:http2';
import { JmxBackend, type HttpHandler } from '@vibe/backend-jmx';
import { WebConsole } from '@vibe/console';
import express from 'express';

const jmx = JmxBackend.builder().build();

for (const { handler } of [jmx, jmx.guard(jmx.handler), WebConsole.builder().withJmx(jmx).build()]) {
  createServer(handler satisfies HttpHandler);
  http2.createServer(handler);
  http2.createSecureServer({ allowHTTP1: true }, handler);
  express().use('/admin', handler);
}
