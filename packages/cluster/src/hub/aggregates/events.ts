import { Events, EventSeverity, type Handle, type VibeEvent } from '@vibe/api';
import { type EventUpdate, expect } from '../../protocol/messages.js';
import { decode } from '../../protocol/values.js';
import { type Share, SingleAggregate } from './aggregate.js';

const SEVERITIES: readonly unknown[] = Object.values(EventSeverity);

/** Passes items to listeners as they are. `Events` carries them, so that it counts them and contains failures. */
export class Relay<Item> {
  protected readonly carrier = Events.builder<Item>().build();

  addListener(listener: (item: Item) => void): Handle {
    return this.carrier.addListener(({ data }) => listener(data));
  }

  pass(item: Item): void {
    this.carrier.register(item);
  }
}

/** Events that keep the time and the message which their member gave them. */
class ForwardedEvents extends Relay<VibeEvent<unknown>> implements Events<unknown> {
  readonly getEventsProbe = () => this.carrier.getEventsProbe();
  readonly getTotalEventsProbe = () => this.carrier.getTotalEventsProbe();

  register(data: unknown, severity: EventSeverity = EventSeverity.INFO): void {
    this.pass({ time: Date.now(), severity, data, message: String(data) });
  }
}

export class EventsAggregate extends SingleAggregate implements Share {
  protected readonly exported = new ForwardedEvents();

  join(): Share {
    return this;
  }

  apply(update: unknown): void {
    const { time, severity, message, isMessageDerived, data } = update as EventUpdate;
    expect(Number.isFinite(time) && SEVERITIES.includes(severity) && typeof message === 'string', 'an event');
    this.exported.pass({ time, severity, message, data: decode(data), ...(isMessageDerived && { isMessageDerived }) });
  }
}
