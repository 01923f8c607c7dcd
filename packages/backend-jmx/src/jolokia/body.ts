import type { IncomingMessage } from 'node:http';
import { after } from '@vibe/api/backend';
import { HttpRefusal } from './failure.js';
import { checkNesting, parseJson, type Json } from './json.js';

const MAX_BODY_BYTES = 1024 * 1024;
const BODY_TIMEOUT_MS = 30_000;

const tooLarge = (): Error => new HttpRefusal(413, `The body is larger than ${MAX_BODY_BYTES} bytes`);

/** The JSON of a POST, whatever its content type, and whether or not a body parser has read it first. */
export async function readJson(request: IncomingMessage & { body?: unknown }): Promise<Json> {
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
  // The stream tells, and `body` does not: Express 4 sets that to {} for a content type that it leaves unread.
  const body = request.readableEnded ? request.body : await readBytes(request);
  if (typeof body === 'string' || Buffer.isBuffer(body)) {
    if (Buffer.byteLength(body) > MAX_BODY_BYTES) throw tooLarge();
    return parseJson(body.toString());
  }
  if (body === undefined) {
    const mend = 'In Fastify, call the handler from an onRequest hook, or set request.raw.body = request.body.';
    throw new HttpRefusal(500, `Something has read the body before the Jolokia handler. ${mend}`);
  }
  checkNesting(body);
  if (request.headers['content-type']?.startsWith('application/x-www-form-urlencoded')) {
    throw new HttpRefusal(415, 'A form parser has taken the body apart. Send it as Content-Type: application/json.');
  }
  if (Buffer.byteLength(JSON.stringify(body)) > MAX_BODY_BYTES) throw tooLarge();
  return body as Json;
}

const cutOff = (): Error => new HttpRefusal(400, 'The connection closed before the end of the body');

function readBytes(request: IncomingMessage): Promise<Buffer> {
  if (!/^(?:identity)?$/i.test(request.headers['content-encoding'] ?? '')) {
    throw new HttpRefusal(415, 'Jolokia takes a body with no Content-Encoding', { 'Accept-Encoding': 'identity' });
  }
  // The client may have left while its login waited.
  if (request.destroyed) throw cutOff();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const settle = (error?: Error): void => {
      cancel();
      request.off('data', take).off('end', settle).off('close', abort);
      if (error) reject(error);
      else resolve(Buffer.concat(chunks));
    };
    const take = (chunk: Buffer | string): void => {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      chunks.push(bytes);
      if ((size += bytes.length) > MAX_BODY_BYTES) settle(tooLarge());
    };
    const abort = (): void => settle(cutOff());
    const late = (): void => settle(new HttpRefusal(408, `The body took more than ${BODY_TIMEOUT_MS / 1000} s`));
    const cancel = after(BODY_TIMEOUT_MS, late);
    request.on('data', take).on('end', settle).on('close', abort).resume();
  });
}
