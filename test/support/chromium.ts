import { type Browser, chromium } from 'playwright-core';
import { findChromium } from './programs.ts';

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
  return chromium.launch({ executablePath: findChromium(), args: FLAGS });
}
