import type { JSX } from 'preact';
import { formatClock, formatCount } from '../common/format.js';
import { Failure, ValueText } from './fields.js';
import type { BeanInfo } from './jolokia.js';
import type { Notification, Subscription } from './subscription.js';

function NotificationItem({ notification }: { notification: Notification }): JSX.Element {
  const { type, message, timeStamp, userData, attributeName, oldValue, newValue } = notification;
  return (
    <li>
      <header>
        <span class="source">{type}</span>
        <time>{formatClock(timeStamp)}</time>
      </header>
      {attributeName === undefined ? (
        <p>{message}</p>
      ) : (
        <div class="change">
          {attributeName} changed from <ValueText value={oldValue} type="any" /> to{' '}
          <ValueText value={newValue} type="any" />
        </div>
      )}
      {userData != null && <ValueText value={userData} type="any" />}
    </li>
  );
}

function summaryOf({ isListening, failure, received, dropped }: Subscription): string {
  if (!isListening && failure === undefined) return 'Connecting';
  const lost = dropped > 0 ? `, ${formatCount(dropped)} lost` : '';
  return `${isListening ? 'Listening' : 'Not listening'}: ${formatCount(received)} received${lost}`;
}

interface NotificationsProps {
  /** A bean that declares none may still send some, and only the attempt to listen tells. */
  infos: BeanInfo['notif'];
  subscription: Subscription | undefined;
  onToggle: () => void;
}

export function Notifications({ infos, subscription, onToggle }: NotificationsProps): JSX.Element {
  const types = Object.values(infos ?? {}).flatMap((info) => info.types);
  return (
    <section class="notifications" aria-label="Notifications">
      <header class="heading">
        <h3>Notifications</h3>
        <small>{subscription ? summaryOf(subscription) : !infos && 'None declared'}</small>
        <button type="button" class="button" onClick={onToggle}>
          {subscription ? 'Unsubscribe' : 'Subscribe'}
        </button>
      </header>
      {subscription?.failure && <Failure message={subscription.failure} />}
      <ol class="card feed" tabIndex={0} aria-label="Latest notifications" hidden={!infos && !subscription?.received}>
        {subscription?.latest.map((notification, i) => (
          <NotificationItem key={subscription.received - i} notification={notification} />
        ))}
        {!subscription?.latest.length && (
          <li class="none">
            {subscription ? 'Nothing yet' : `Subscribe to hear of ${types.join(', ') || 'what it sends'}`}
          </li>
        )}
      </ol>
    </section>
  );
}
