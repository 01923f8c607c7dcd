import { type Browser, chromium } from 'playwright-core';
import { onPath } from './programs.ts';

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome'];

/** They keep the browser from calling anything but the page under test. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Starts a headless Chromium with a new, empty profile. Share it across a file's tests, and `close()` it after. */
export function startChromium(): Promise<Browser> {
  const executablePath = PROGRAMS.map(onPath).find(Boolean);
  if (!executablePath) throw new Error(`The tests need one of ${PROGRAMS.join(', ')} on the PATH.`);
  return chromium.launch({ executablePath, args: FLAGS });
}
