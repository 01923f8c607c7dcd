// A stand-in for InfluxDB 3 Core 3.10.1. It follows `influxdb3_server/src/http.rs` and
// `influxdb3_write/src/write_buffer/validator.rs`, and reads only lines that have no escapes.
import { serve } from './http-server.ts';

export const TOKEN = 'apiv3_s3cret';

function tokenIn({ authorization = '' }) {
  const [scheme, text] = authorization.split(' ');
  return scheme === 'Basic' ? Buffer.from(text, 'base64').toString().split(':').at(-1) : text;
}

function columnsOf(line) {
  const [, key, fields] = /^(\S+) (.*) \d+$/.exec(line);
  const [table, ...tags] = key.split(',');
  const typeOf = (value) => (value[0] === '"' ? 'string' : /^[tf]/.test(value) ? 'boolean' : 'float');
  return [
    ...tags.map((tag) => [table, tag.split('=')[0], 'tag']),
    ...[...fields.matchAll(/([^,=]+)=("(?:[^\\"]|\\.)*"|[^,]+)/g)].map(([, name, value]) => [
      table,
      name,
      `field::${typeOf(value)}`,
    ]),
  ];
}

/** `flushLog` resolves when the write-ahead log is flushed, which a write that stored something waits for. */
export async function serveInfluxdb3(flushLog = async () => {}) {
  const stored = [];
  const schema = new Map();

  function faultOf(line, types) {
    for (const [table, name, type] of columnsOf(line)) {
      const known = types.get(`${table} ${name}`) ?? type;
      types.set(`${table} ${name}`, known);
      if (known === type) continue;
      return `invalid column type for column '${name}', expected iox::column_type::${known}, got iox::column_type::${type}`;
    }
  }

  const server = await serve(async ({ path, headers, lines }) => {
    if (tokenIn(headers) !== TOKEN) return { status: 401, body: { error: 'the request was not authenticated' } };
    if (!['/write', '/api/v2/write', '/api/v3/write_lp'].includes(path)) return { status: 404, body: 'Not found' };
    const refuse = (words, body) => ({
      status: 400,
      body: path === '/api/v2/write' ? { code: 'invalid', message: `write buffer error: ${words}` } : body,
    });
    if (lines.length === 0) return refuse('incoming write was empty', 'incoming write was empty');

    const types = new Map(schema);
    const faults = lines.map((line) => faultOf(line, types));
    const data = faults.flatMap((error_message, i) =>
      error_message ? { error_message, line_number: i + 1, original_line: lines[i].slice(0, 20) } : [],
    );
    if (data.length > 0 && path !== '/api/v3/write_lp') {
      return refuse(`line protocol parse failed: ${data[0].error_message}`, {
        error: 'line protocol parsing error',
        data: data[0],
      });
    }
    types.forEach((type, column) => schema.set(column, type));
    stored.push(...lines.filter((_, i) => !faults[i]));
    await flushLog();
    return data.length > 0
      ? { status: 400, body: { error: 'partial write of line protocol occurred', data } }
      : undefined;
  });
  return { ...server, stored, schema };
}
