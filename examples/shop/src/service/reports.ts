import { setTimeout as sleep } from 'node:timers/promises';
import { ManagedOperation, ManagedResource } from '@vibe/backend-jmx';

const REPORT_MS = 1000;
const PAUSE_MS = 1500;

/** Compares every order with every other, which is the shop's mistake. */
function findDuplicateOrders(orders: readonly string[]): number {
  let duplicates = 0;
  // For a set time, so that it blocks as long on any machine.
  for (let i = 0, end = Date.now() + REPORT_MS; Date.now() < end; i++) {
    if (orders.lastIndexOf(orders[i] ?? '') > i) duplicates++;
  }
  return duplicates;
}

function listOrders(): string[] {
  return Array.from({ length: 200_000 }, (_, i) => `order-${100_000 + (i % 199_990)}`);
}

/** The back office, whose reports block the event loop. */
@ManagedResource({ objectName: 'shop:name=Reports', description: 'Reports that block the shop while they run' })
export class Reports {
  #endsAt = 0;
  #isRunning = false;

  @ManagedOperation({
    description: 'Blocks the event loop for a second at a time. Meanwhile, take a profile under Diagnostics',
    parameters: [{ name: 'seconds', type: 'int', description: 'For how long reports are run' }],
    returns: 'string',
  })
  runReports(seconds: number): string {
    this.#endsAt = performance.now() + seconds * 1000;
    if (!this.#isRunning) void this.#run();
    return `Reports are run for ${seconds} seconds`;
  }

  stop(): void {
    this.#endsAt = 0;
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    // The first pause lets the caller's answer out.
    for (await sleep(100); performance.now() < this.#endsAt; await sleep(PAUSE_MS)) findDuplicateOrders(listOrders());
    this.#isRunning = false;
  }
}
