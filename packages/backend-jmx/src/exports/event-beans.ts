import { EventSeverity, toCheckEvent, type Check, type Events, type Handle, type Target } from '@vibe/api';
import type { MBean, MBeanInfo, MBeanRegistration } from '../server/bean.js';

const eventType = (severity: string): string => `vibe.event.${severity.toLowerCase()}`;
const MET = 'vibe.check.met';
const UNMET = 'vibe.check.unmet';

/** The severity is part of a notification's type, so that the JDK's stock filter can select by it. */
export class EventsBean implements MBean {
  readonly #target: Target;
  readonly #events: Events<unknown>;
  #listening: Handle | undefined;

  constructor(target: Target, events: Events<unknown>) {
    this.#target = target;
    this.#events = events;
  }

  onRegister(registration: MBeanRegistration): void {
    this.#listening = this.#events.addListener(({ severity, message, data }) =>
      registration.notify(eventType(severity), message, data),
    );
  }

  onUnregister(): void {
    this.#listening?.release();
  }

  getAttribute(): unknown {
    return this.#events.getTotalEventsProbe().read();
  }

  getMBeanInfo(): MBeanInfo {
    const { path, description = path, unit } = this.#target;
    return {
      className: 'vibe.Events',
      description,
      attributes: [
        {
          name: 'total',
          type: 'double',
          description: `${description}: how many there were`,
          unit,
          nullable: true,
          monotonic: true,
        },
      ],
      notifications: [{ types: Object.values(EventSeverity).map(eventType), description }],
    };
  }
}

export class CheckBean implements MBean {
  readonly #target: Target;
  readonly #check: Check;
  #listening: Handle | undefined;

  constructor(target: Target, check: Check) {
    this.#target = target;
    this.#check = check;
  }

  onRegister(registration: MBeanRegistration): void {
    this.#listening = this.#check.addListener((change) => {
      const { message, severity } = toCheckEvent(this.#check, change);
      const { repeating, since, value } = change;
      const conditionsMet = change.isConditionsMet();
      registration.notify(conditionsMet ? MET : UNMET, message, {
        conditionsMet,
        repeating,
        since: new Date(since),
        severity,
        value,
      });
    });
  }

  onUnregister(): void {
    this.#listening?.release();
  }

  getAttribute(): unknown {
    return this.#check.state === 'unknown' ? undefined : this.#check.isConditionsMet();
  }

  getMBeanInfo(): MBeanInfo {
    const { path, description = path, unit } = this.#target;
    return {
      className: 'vibe.Check',
      description,
      attributes: [{ name: 'conditionsMet', type: 'boolean', description, unit, nullable: true }],
      notifications: [{ types: [MET, UNMET], description: `${description}: each change and repeat` }],
    };
  }
}
