import type { Vibe } from '@vibe/api';
import { after, settlesWithin } from '@vibe/api/backend';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** PM2 kills after 1.6 seconds. */
const LONGEST_FLUSH_MS = 1000;
/** A listener for a signal keeps no process alive, so one that is raised needs a moment to arrive. */
const ARRIVAL_MS = 100;

/** Flushes at SIGTERM and SIGINT, and leaves it to the application, or else to the signal, when the process ends. */
export function flushOnSignals(vibe: Vibe): void {
  let isEnding = false;
  let hasStopped = false;

  function onSignal(signal: NodeJS.Signals, number?: number): void {
    // Without its number it is the application's own `process.emit()`, which ends nothing.
    if (number === undefined) return void vibe.flush();
    // npm passes on the signal that the terminal has sent already.
    if (isEnding) return;
    if (process.listenerCount(signal) > 1 + signalExitListeners()) {
      // Some handlers end the process only if they are the last, so they must not find this one.
      process.off(signal, onSignal);
      process.nextTick(() => hasStopped || process.prependListener(signal, onSignal));
      return void vibe.flush();
    }
    isEnding = true;
    const raise = (): void => {
      process.off('exit', raise);
      stop();
      after(ARRIVAL_MS, () => {}, { keepAlive: true });
      process.kill(process.pid, signal);
    };
    // The program runs on meanwhile, and must not get to end as if there had been no signal.
    process.prependListener('exit', raise);
    void settlesWithin(vibe.flush(), LONGEST_FLUSH_MS, true).then(raise);
  }

  /** A `once` listener that ran before ours would be gone, and the application would seem to have no handler. */
  function stayFirst(event: string | symbol, listener: unknown): void {
    const signal = SIGNALS.find((each) => each === event);
    if (!signal || listener === onSignal) return;
    queueMicrotask(() => {
      const place = process.rawListeners(signal).indexOf(onSignal);
      if (place > 0) process.off(signal, onSignal).prependListener(signal, onSignal);
    });
  }

  /** A signal that the program raises as its last act, as NestJS does, would wait for a listener that never runs. */
  function stop(): void {
    hasStopped = true;
    process.off('newListener', stayFirst).off('exit', stop);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }

  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  process.on('newListener', stayFirst).prependListener('exit', stop);
  const destroy = vibe.destroy.bind(vibe);
  vibe.destroy = (options?: { skipChecks?: boolean }) => destroy(options).finally(stop);
}

/**
 * The package `signal-exit` listens for every signal, but acts only once no other listener is left. Its versions 3 and
 * 4 each count their listeners in a place that all their copies share.
 */
function signalExitListeners(): number {
  const emitters = [
    Reflect.get(process, '__signal_exit_emitter__'),
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
  ] as ({ count?: number } | undefined)[];
  return emitters.reduce((sum, emitter) => sum + (emitter?.count ?? 0), 0);
}
