import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findOpenssl } from './programs.ts';

let made: { key: string; cert: string } | undefined;

/** A self-signed certificate for localhost and 127.0.0.1. Made for each run, so that it never expires. */
export function loopbackCertificate(): { key: string; cert: string } {
  if (made) return made;
  const cwd = mkdtempSync(join(tmpdir(), 'vibe-certificate-'));
  try {
    const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key -out cert -subj /CN=localhost';
    const names = '-addext subjectAltName=DNS:localhost,IP:127.0.0.1';
    execFileSync(findOpenssl(), `${request} ${names}`.split(' '), { cwd, stdio: 'pipe' });
    return (made = { key: readFileSync(join(cwd, 'key'), 'utf8'), cert: readFileSync(join(cwd, 'cert'), 'utf8') });
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
