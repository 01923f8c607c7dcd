import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { Counter, Events, EventSeverity } from '@vibe/api';
import { setRoute } from '@vibe/http';
import type { Database } from './database.js';

const ROUTES = ['/products', '/cart', '/checkout'] as const;

/** The HTTP service, with the instruments that it records to. It knows nothing of backends. */
export class Store {
  readonly revenue = new Counter();
  readonly orders = Events.builder<{ total: number; toHumanReadable(): string }>().build();
  readonly server = createServer((request, response) => void this.#handle(request, response));
  readonly #database: Database;
  #lastOrder = 1000;

  constructor(database: Database) {
    this.#database = database;
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // Never the URL itself: each new tag value is a new series.
    const route = ROUTES.find((known) => known === request.url);
    if (route) setRoute(request, route);
    response.writeHead(route ? await this.#serve(route) : 404).end();
  }

  async #serve(route: string): Promise<number> {
    await this.#database.query(route === '/checkout' ? 120 : route === '/cart' ? 45 : 25);
    return route === '/checkout' ? this.#checkOut() : 200;
  }

  #checkOut(): number {
    const id = ++this.#lastOrder;
    const total = Math.round(10 + Math.random() * 190);
    if (Math.random() < 0.02) {
      this.orders.register({ total, toHumanReadable: () => `Order ${id}: the card was declined` }, EventSeverity.WARN);
      return 402;
    }
    this.revenue.increase(total);
    const severity = total > 197 ? EventSeverity.INFO : EventSeverity.DEBUG;
    this.orders.register({ total, toHumanReadable: () => `Order ${id} placed for €${total}` }, severity);
    return 201;
  }
}
