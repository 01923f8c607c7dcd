import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { secretIn } from '../src/environment/saved-text.js';
import { Variables } from '../src/environment/variables.js';

const folder = mkdtempSync(join(tmpdir(), 'vibe-variables-'));
afterAll(() => rmSync(folder, { recursive: true }));

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
];

test('a secret is the same in every encoding, with any line endings and blank lines', () => {
  const word = fc.string({ unit: fc.constantFrom(...'aZ9#:="\\é漢😀'), minLength: 1 });
  const secret = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
  const ending = fc.array(fc.constantFrom('\n', '\r\n', '\r', '\n \t')).map((parts) => parts.join(''));
  fc.assert(
    fc.property(secret, ending, fc.constantFrom(...ENCODINGS), (secret, ending, encode) => {
      expect(secretIn(encode(secret + ending))).toBe(secret);
    }),
  );
});

test.each([
  ['\r\n\r\n', 'is empty'],
  ['hunter2\nhunter3\n', 'has 2 lines'],
  ['hunter2 \r\n', 'has a space'],
  ['hunter2\x1a', 'has an invisible character'],
  [Buffer.from('hunter2é', 'latin1'), 'is neither UTF-8'],
  [Buffer.from('hunter2', 'utf16le'), 'is neither UTF-8'],
  [Buffer.from('\ufeffhunter2', 'utf16le').subarray(0, -1), 'is neither UTF-8'],
])('file %# is refused by name, and not shown: it %s', (content, fault) => {
  const path = join(folder, 'ambiguous');
  writeFileSync(path, content);
  const read = () => new Variables('A_', { A_KEY_FILE: path }).secret('KEY');
  expect(read).toThrow(`A_KEY_FILE: ${path} ${fault}`);
  expect(read).not.toThrow('hunter');
});

test("what PM2 has yet to apply goes over the daemon's variables and folder", () => {
  writeFileSync(join(folder, 'key.pem'), ENCODINGS[2]('one\r\ntwo\r\n'));
  const pm2_env = JSON.stringify({ pm_cwd: folder, A_PORT: 0, A_ON: false, A_NONE: null, A_KEY: 'key.pem' });
  const variables = new Variables('A_', { pm2_env, A_PORT: '1', A_HOST: 'daemon' });
  expect(['PORT', 'ON', 'NONE', 'HOST'].map((name) => variables.read(name, String))).toEqual([
    '0',
    'false',
    undefined,
    'daemon',
  ]);
  expect(variables.file('KEY', String)).toBe('one\ntwo\n');
  expect(() => new Variables('A_', { pm2_env: '{"A_KEY":hunter2' })).toThrow(/^pm2_env is not the JSON[^2]*2[^2]*$/);
});
