import { onError, Vibe } from '@vibe/api';
import { PrometheusBackend } from '@vibe/backend-prometheus';
import { onTestFinished } from 'vitest';
import { parse } from './parse.ts';

export function setUp(builder = PrometheusBackend.builder()) {
  const backend = builder.build();
  const vibe = Vibe.builder().withBackend(backend).build();
  const errors = [];
  const listening = onError((error) => errors.push(error.message));
  onTestFinished(async () => {
    await vibe.destroy();
    listening.release();
  });

  /** The lines of a valid scrape, without the comments. */
  async function scrape() {
    const text = await backend.metrics();
    parse(text);
    return text.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  }
  return { backend, vibe, errors, scrape };
}

export async function setUpServer(builder = PrometheusBackend.builder()) {
  const context = setUp(builder.withPort(0));
  await context.vibe.ready();
  return { ...context, url: `http://127.0.0.1:${context.backend.port}/metrics` };
}

export async function fetchOpenMetrics(url) {
  const response = await fetch(url, { headers: { accept: 'application/openmetrics-text' } });
  return response.text();
}
