import { Agent, get } from 'node:http';
import { ManagedAttribute, ManagedOperation, ManagedResource } from '@vibe/backend-jmx';

const MOST_AT_ONCE = 60;
const CROWD_IN_A_SALE = 5;

/** The load generator. */
@ManagedResource({ objectName: 'shop:name=Customers', description: 'The load on the shop' })
export class Customers {
  readonly #port: number;
  readonly #agent = new Agent({ keepAlive: true });
  readonly #visits = new Set<Promise<void>>();
  #timer: NodeJS.Timeout | undefined;
  #saleEndsAt = 0;
  /** The requests that got an answer. */
  served = 0;

  constructor(port: number) {
    this.#port = port;
    this.#arrive();
  }

  @ManagedAttribute({ type: 'boolean', description: 'Whether a sale is on' })
  get isSale(): boolean {
    return performance.now() < this.#saleEndsAt;
  }

  @ManagedOperation({
    description: 'Brings five times the customers, which is more than four connections can serve',
    parameters: [{ name: 'seconds', type: 'int', description: 'How long the sale lasts' }],
    returns: 'string',
  })
  startSale(seconds: number): string {
    this.#saleEndsAt = performance.now() + seconds * 1000;
    return `The sale is on for ${seconds} seconds`;
  }

  async leave(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all(this.#visits);
    this.#agent.destroy();
  }

  #arrive(): void {
    if (this.#visits.size < MOST_AT_ONCE) {
      const visit = this.#visit().then(() => void this.#visits.delete(visit));
      this.#visits.add(visit);
    }
    const perSecond = 30 * (this.isSale ? CROWD_IN_A_SALE : 1);
    this.#timer = setTimeout(() => this.#arrive(), (Math.random() * 2000) / perSecond);
  }

  #visit(): Promise<void> {
    const dice = Math.random();
    const path = dice < 0.7 ? '/products' : dice < 0.9 ? '/cart' : '/checkout';
    return new Promise((resolve) => {
      const request = get({ host: '127.0.0.1', port: this.#port, path, agent: this.#agent }, (response) => {
        this.served++;
        response.resume();
      });
      // A customer who gets no answer just leaves.
      request.on('error', () => {}).on('close', resolve);
    });
  }
}
