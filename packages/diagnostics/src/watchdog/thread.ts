// The program of the watchdog's thread. It takes the main thread's stack when the beats stop coming.
import { writeSync } from 'node:fs';
import { type Runtime, Session } from 'node:inspector';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import { describeFrame, toFrame } from '../frames/frame.js';
import { type Capture, Cell, describeSpan, Gate, now, periodOf, type Sighting, type ThreadData } from './protocol.js';

const WAIT_FOR_LOGGED_STACK_MS = 2000;
const MOST_LOGGED_FRAMES = 30;

const data = workerData as ThreadData;
const { cells, beatTime, port, threshold, captureInterval, logAfter } = data;
const period = periodOf(data);

let capturing: Promise<Capture> | undefined;
let lastCaptureAt = -Infinity;

/** The inspector interrupts the blocked code to evaluate. Unlike `new Error()`, this runs nothing of the application's. */
async function askForStack(): Promise<Capture> {
  const session = new Session();
  session.connectToMainThread();
  const askedAt = now();
  session.post('Runtime.enable');
  const answer = new Promise<Runtime.EvaluateReturnType | undefined>((resolve) =>
    session.post('Runtime.evaluate', { expression: 'throw 0' }, (_, result) => resolve(result)),
  );
  session.post('Runtime.disable');
  const frames = (await answer)?.exceptionDetails?.stackTrace?.callFrames ?? [];
  const answeredAt = now();
  // The session is still delivering that answer.
  await setImmediate();
  session.disconnect();
  // The innermost frame is the expression itself.
  return { frames: frames.slice(1), askedAt, answeredAt };
}

/** Joins the capture that is under way, if any. Gives nothing once the process is ending. */
function capture(beat: number): Promise<Capture> | undefined {
  if (Atomics.compareExchange(cells, Cell.GATE, Gate.OPEN, Gate.CAPTURING) !== Gate.OPEN) return capturing;
  lastCaptureAt = now();
  return (capturing = askForStack().then((taken) => {
    port.postMessage({ beat, capture: taken } satisfies Sighting);
    capturing = undefined;
    Atomics.store(cells, Cell.GATE, Gate.OPEN);
    Atomics.notify(cells, Cell.GATE);
    return taken;
  }));
}

/** Writes to the descriptor, as `process.stderr` of a thread goes through the main thread. */
async function log(beat: number, stillFor: number): Promise<void> {
  const taken = await Promise.race([capture(beat), sleep(WAIT_FOR_LOGGED_STACK_MS, undefined)]);
  const stack = taken?.frames.slice(0, MOST_LOGGED_FRAMES).map((frame) => `\n    at ${describeFrame(toFrame(frame))}`);
  const where = stack?.length ? stack.join('') : ', in native code that gives no stack until it returns.';
  try {
    writeSync(
      2,
      `Vibe: The event loop of process ${process.pid} has been blocked for ${describeSpan(stillFor)}${where}\n`,
    );
  } catch {
    // Standard error is closed or full, and there is nowhere else to say it.
  }
}

async function watch(): Promise<void> {
  // The block may have begun as much as a period after the last beat.
  const captureAfter = threshold + period;
  let beat = Atomics.load(cells, Cell.BEAT);
  let stillFor = Math.max(now() - beatTime[0]!, 0);
  let [isSeen, isLogged, isCalm] = [false, false, false];

  while (!Atomics.load(cells, Cell.IS_STOPPED) || capturing) {
    // Waking is most of what an idle watchdog costs, so while all is well it sleeps until a stack could be due.
    const nap = isSeen ? period : Math.min(Math.max(captureAfter - stillFor, 1), isCalm ? Infinity : period);
    const wakeAt = now() + nap;
    await sleep(nap);
    // Time in which this thread stood still too, as in a stopped process, is no fault of the main thread's code.
    const hasOverslept = now() - wakeAt > period;
    const watched = hasOverslept ? Math.min(nap, period) : nap;

    const latest = Atomics.load(cells, Cell.BEAT);
    isCalm = latest !== beat && !hasOverslept;
    if (Atomics.load(cells, Cell.IS_DEBUGGED) || Atomics.load(cells, Cell.IS_STOPPED)) stillFor = 0;
    else if (latest === beat) stillFor += watched;
    else stillFor = Math.min(now() - beatTime[0]!, watched);
    if (latest !== beat) [beat, isSeen, isLogged] = [latest, false, false];

    if (!isSeen && stillFor >= captureAfter) {
      isSeen = true;
      if (now() - lastCaptureAt >= captureInterval) void capture(beat);
      else port.postMessage({ beat } satisfies Sighting);
    }
    if (isSeen && !isLogged && stillFor >= logAfter + period) {
      isLogged = true;
      void log(beat, stillFor - period);
    }
  }
}

void watch();
