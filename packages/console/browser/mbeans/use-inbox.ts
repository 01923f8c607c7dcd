import { useEffect, useState } from 'preact/hooks';
import { Subscription } from './subscription.js';

/** The page's subscriptions, by the name of their bean. They go on while another bean or view is shown. */
export interface Inbox {
  readonly subscriptions: ReadonlyMap<string, Subscription>;
  readonly toggle: (bean: string) => void;
}

export function useInbox(): Inbox {
  const [subscriptions] = useState(() => new Map<string, Subscription>());
  const [, setVersion] = useState(0);
  const redraw = (): void => setVersion((version) => version + 1);

  useEffect(() => {
    const signOff = (): void => subscriptions.forEach((subscription) => subscription.signOff());
    addEventListener('pagehide', signOff);
    return () => removeEventListener('pagehide', signOff);
  }, []);

  const toggle = (bean: string): void => {
    subscriptions.get(bean)?.close();
    if (!subscriptions.delete(bean)) subscriptions.set(bean, new Subscription(bean, redraw));
    redraw();
  };
  return { subscriptions, toggle };
}
