import { VibeError } from '@vibe/api';

const unusable = (message: string): VibeError => new VibeError('VIBE_INVALID_ARGUMENT', message);

/**
 * A file's text with `\n` for each line ending. It is UTF-16 if a byte-order mark says so, and otherwise UTF-8. Bytes
 * that are neither become U+FFFD.
 */
export function decodeSavedText(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const whole = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const isUtf16 = mark === 'fffe' || mark === 'feff';
  const text = isUtf16 ? (mark === 'feff' ? whole.swap16() : whole).toString('utf16le') : bytes.toString();
  const rest = isUtf16 && whole.length < bytes.length ? '\ufffd' : '';
  return `${text}${rest}`.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
}

/** The one line of a file that holds a secret. Throws where its author may have meant another, and never shows it. */
export function secretIn(bytes: Buffer): string {
  const text = decodeSavedText(bytes);
  if (/[\0\ufffd\p{Surrogate}]/u.test(text)) {
    throw unusable('is neither UTF-8, nor UTF-16 with a byte-order mark. Save it as UTF-8.');
  }
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const [secret] = lines;
  if (secret === undefined) throw unusable('is empty.');
  if (lines.length > 1)
    throw unusable(`has ${lines.length} lines of text. It must hold the secret alone, on one line.`);
  if (secret !== secret.trim()) throw unusable('has a space or a tab before or after its text. Remove it.');
  if (/[\p{Control}\u200b\ufeff]/u.test(secret)) throw unusable('has an invisible character in its text. Remove it.');
  return secret;
}
