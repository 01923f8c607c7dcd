import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives a run one folder outside the checkout for the installs that its tests share. HOSTS_FOLDER keeps them longer. */
export default function setUp({ provide }) {
  const kept = process.env.HOSTS_FOLDER;
  if (kept) mkdirSync(kept, { recursive: true });
  const folder = realpathSync(kept || mkdtempSync(join(tmpdir(), 'vibe-hosts-')));
  provide('sharedFolder', folder);
  return () => void (kept || rmSync(folder, { recursive: true, force: true }));
}
