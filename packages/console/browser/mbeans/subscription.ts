import { messageOf, Refusal } from '../common/server.js';
import { jolokia, type Json } from './jolokia.js';

const PULL_EVERY_MS = 1000;
const RETRY_MS = 3000;
const KEPT = 100;

export interface Notification {
  readonly type: string;
  readonly message: string;
  readonly timeStamp: number;
  readonly userData: Json;
  readonly attributeName?: string;
  readonly oldValue?: Json;
  readonly newValue?: Json;
}

interface Client {
  readonly id: string;
  readonly backend: { readonly pull: { readonly store: string } };
}

/** Listens to one bean through Jolokia, and signs up anew when the process has forgotten it, as after a restart. */
export class Subscription {
  /** The newest first. */
  latest: readonly Notification[] = [];
  received = 0;
  /** Those that came faster than the process could keep them. */
  dropped = 0;
  failure: string | undefined;
  readonly #bean: string;
  readonly #onChange: () => void;
  #client: Client | undefined;
  #handle: string | undefined;
  #isClosed = false;

  constructor(bean: string, onChange: () => void) {
    this.#bean = bean;
    this.#onChange = onChange;
    void this.#run();
  }

  get isListening(): boolean {
    return this.#handle !== undefined && this.failure === undefined;
  }

  close(): void {
    this.#isClosed = true;
    this.signOff();
  }

  /** Unless it is closed, it signs up again at its next turn. */
  signOff(): void {
    const client = this.#client?.id;
    this.#client = this.#handle = undefined;
    if (client === undefined) return;
    // If this fails, the process forgets the client by itself after a while.
    jolokia({ type: 'notification', command: 'unregister', client }, { keepalive: true }).catch(() => undefined);
  }

  async #run(): Promise<void> {
    while (!this.#isClosed) {
      const before = this.#summary();
      try {
        await (this.#client && this.#handle ? this.#pull(this.#client, this.#handle) : this.#signUp());
        this.failure = undefined;
      } catch (error) {
        this.failure = messageOf(error);
        if (error instanceof Refusal) this.signOff();
      }
      if (this.#summary() !== before) this.#onChange();
      await new Promise((resolve) => setTimeout(resolve, this.failure === undefined ? PULL_EVERY_MS : RETRY_MS));
    }
    // It may have been closed while it was signing up.
    this.signOff();
  }

  #summary(): string {
    return [this.isListening, this.failure, this.received].join();
  }

  async #signUp(): Promise<void> {
    const { id: client } = (this.#client ??= await jolokia<Client>({ type: 'notification', command: 'register' }));
    this.#handle = await jolokia<string>({
      type: 'notification',
      command: 'add',
      client,
      mode: 'pull',
      mbean: this.#bean,
    });
  }

  async #pull({ id, backend }: Client, handle: string): Promise<void> {
    const request = { type: 'exec', mbean: backend.pull.store, operation: 'pull', arguments: [id, handle] };
    const { notifications, dropped } = await jolokia<{ notifications: Notification[]; dropped: number }>(request);
    this.latest = [...notifications.toReversed(), ...this.latest].slice(0, KEPT);
    this.received += notifications.length;
    this.dropped += dropped;
  }
}
