import type { MessagePort, Worker } from 'node:worker_threads';
import { source } from '#thread';
import { type Inspector, loadInspector } from '../inspector.js';
import { Cell, Gate, now, type Sighting, type ThreadData, type Timing } from './protocol.js';

const LONGEST_WAIT_AT_EXIT_MS = 1000;

/** The lookouts whose threads are alive. They share one listener for the process's exit. */
const alive = new Set<Lookout>();
const closeAll = (): void => alive.forEach((lookout) => lookout.close(LONGEST_WAIT_AT_EXIT_MS));

/** The main thread's end of the thread that takes stacks. */
export class Lookout {
  readonly #threads = process.getBuiltinModule('node:worker_threads');
  readonly #cells = new Int32Array(new SharedArrayBuffer(4 * Object.keys(Cell).length));
  readonly #beatTime = new Float64Array(new SharedArrayBuffer(8));
  readonly #inspector: Inspector;
  readonly #worker: Worker;
  readonly #port: MessagePort;

  /** Throws the reason where there can be no such thread. `onFailure` hears if it dies later. */
  constructor(timing: Timing, onFailure: (error: Error) => void) {
    if (!this.#threads.isMainThread) throw new Error("it can take only the main thread's");
    this.#inspector = loadInspector();
    const { port1, port2: port } = new this.#threads.MessageChannel();
    this.#port = port1;
    this.beat(0, now());
    this.#worker = new this.#threads.Worker(source, {
      eval: true,
      name: 'Vibe watchdog',
      workerData: { ...timing, cells: this.#cells, beatTime: this.#beatTime, port } satisfies ThreadData,
      transferList: [port],
      // It must not run the application's preloads, nor attach itself to the application's streams.
      execArgv: [],
      env: {},
      stdout: true,
      stderr: true,
    });
    this.#worker.on('error', onFailure).on('exit', () => this.#forget());
    this.#worker.unref();
    if (alive.size === 0) process.on('exit', closeAll);
    alive.add(this);
  }

  get isCapturing(): boolean {
    return Atomics.load(this.#cells, Cell.GATE) === Gate.CAPTURING;
  }

  /** Whether the inspector's port was open at the last beat. A breakpoint then looks like a block. */
  get isDebugged(): boolean {
    return Atomics.load(this.#cells, Cell.IS_DEBUGGED) === 1;
  }

  beat(beat: number, time: number): void {
    this.#beatTime[0] = time;
    Atomics.store(this.#cells, Cell.BEAT, beat);
    Atomics.store(this.#cells, Cell.IS_DEBUGGED, Number(this.#inspector.url() !== undefined));
  }

  /** What the thread has seen since the last call. */
  *sightings(): Iterable<Sighting> {
    for (let next; (next = this.#threads.receiveMessageOnPort(this.#port));) yield next.message as Sighting;
  }

  /**
   * Lets no capture begin, and says whether the last has ended within `milliseconds`.
   * Node prints "Waiting for the debugger to disconnect" if the process exits during one.
   */
  close(milliseconds: number): boolean {
    Atomics.store(this.#cells, Cell.IS_STOPPED, 1);
    // The inspector is served during this wait too.
    if (milliseconds > 0) Atomics.wait(this.#cells, Cell.GATE, Gate.CAPTURING, milliseconds);
    return Atomics.compareExchange(this.#cells, Cell.GATE, Gate.OPEN, Gate.CLOSED) !== Gate.CAPTURING;
  }

  /** A thread that is in the middle of a capture ends by itself afterwards. */
  stop(): void {
    if (this.close(0)) void this.#worker.terminate();
  }

  #forget(): void {
    Atomics.store(this.#cells, Cell.GATE, Gate.CLOSED);
    this.#port.close();
    alive.delete(this);
    if (alive.size === 0) process.off('exit', closeAll);
  }
}
