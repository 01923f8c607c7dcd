import type { Answer } from '#internal/posting';
import { fieldsOf } from '#internal/protobuf';

export type Verdict =
  /** A `remark` with nothing rejected is a warning. */
  | { readonly kind: 'taken'; readonly rejected: number; readonly remark: string }
  | { readonly kind: 'later'; readonly reason: string; readonly afterMs: number }
  /** `refused` is about what the request held. After `barred` or `no such path`, no other would fare better. */
  | { readonly kind: 'too large' | 'refused' | 'barred' | 'no such path'; readonly reason: string };

const PASSING = [429, 502, 503, 504];
const NO_SUCH_PATH = [404, 405, 501];
const MENDS: Readonly<Record<number, string>> = {
  401: 'check the key in its headers',
  403: 'check the key in its headers',
  404: 'check the URL',
  407: "check the proxy's user and password",
  415: 'check that the URL takes OTLP as protobuf',
};

const RESPONSE = { partialSuccess: 1 };
const PARTIAL_SUCCESS = { rejected: 1, message: 2 };
const STATUS = { message: 2 };

/** What an answer means, by OTLP's specification. `url` is for the reason. */
export function verdictOf(answer: Answer, url: string): Verdict {
  const { status, headers, body, retryAfterMs } = answer;
  const isText = /text|json|xml/i.test(headers['content-type'] ?? '');
  if (status >= 200 && status < 300) {
    const partial = isText ? undefined : valueOf(body, RESPONSE.partialSuccess);
    const rejected = valueOf(partial, PARTIAL_SUCCESS.rejected);
    const remark = valueOf(partial, PARTIAL_SUCCESS.message)?.toString() ?? '';
    return { kind: 'taken', rejected: typeof rejected === 'number' ? rejected : 0, remark };
  }

  const isProtobuf = /protobuf/i.test(headers['content-type'] ?? '');
  const said = ((isProtobuf && valueOf(body, STATUS.message)) || body)
    .toString()
    .replace(/\p{Cc}+/gu, ' ')
    .trim();
  const mend = status < 400 ? 'no redirect is followed, so give the final URL' : MENDS[status];
  const reason = `${url} answered ${status}${said && ` (${said})`}${mend ? `; ${mend}` : ''}`;
  if (PASSING.includes(status)) return { kind: 'later', reason, afterMs: retryAfterMs };
  if (status === 413) return { kind: 'too large', reason };
  // VictoriaMetrics answers so to a path that it does not know.
  const isUnknownPath = NO_SUCH_PATH.includes(status) || (status === 400 && said.includes('unsupported path'));
  return { kind: isUnknownPath ? 'no such path' : mend ? 'barred' : 'refused', reason };
}

function valueOf(message: Buffer | number | undefined, field: number): Buffer | number | undefined {
  if (typeof message !== 'object') return undefined;
  for (const { number, value } of fieldsOf(message)) if (number === field) return value;
  return undefined;
}
