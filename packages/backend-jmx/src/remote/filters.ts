import { excerpt, JmxError } from '../errors.js';
import { JavaObject, type JavaValue } from '../serialization/model.js';
import type { MBeanNotification } from '../server/bean.js';
import { asElements, asName, asString, unexpected } from './from-java.js';

/** A filter is kept for as long as its listener, and runs for each notification. */
const MAX_FILTER_CHARACTERS = 8192;

export type NotificationFilter = (notification: MBeanNotification) => boolean;

/** One of the JDK's three filters as a function. A filter of the client's own is Java code, which we cannot run. */
export function compileFilter(filter: JavaValue): NotificationFilter {
  if (filter === null) return () => true;
  if (!(filter instanceof JavaObject)) throw unexpected(filter, 'a NotificationFilter');
  let characters = 0;
  const list = (field: string, read = asString): string[] =>
    asElements(filter.fields[field]).map((element) => {
      const text = read(element);
      if ((characters += text.length + 1) <= MAX_FILTER_CHARACTERS) return text;
      throw new JmxError('INVALID_ARGUMENT', `The filter has over ${MAX_FILTER_CHARACTERS} characters`);
    });

  switch (filter.type.name) {
    case 'javax.management.NotificationFilterSupport': {
      const prefixes = list('enabledTypes');
      return ({ type }) => prefixes.some((prefix) => type.startsWith(prefix));
    }
    case 'javax.management.AttributeChangeNotificationFilter': {
      const attributes = list('enabledAttributes');
      return ({ change }) => change !== undefined && attributes.includes(change.attribute);
    }
    case 'javax.management.relation.MBeanServerNotificationFilter': {
      const types = list('enabledTypes');
      // A null list stands for all names.
      const names = (field: string) => filter.fields[field] && list(field, (name) => asName(name).canonical);
      const [selected, deselected] = [names('selectedNames'), names('deselectedNames')];
      return ({ type, mbeanName }) => {
        if (!mbeanName || !types.includes(type)) return false;
        if (Array.isArray(selected)) return selected.includes(mbeanName.canonical);
        return Array.isArray(deselected) && !deselected.includes(mbeanName.canonical);
      };
    }
    default: {
      const mend = "Use one of the JDK's filters, or filter in the listener.";
      throw new JmxError('UNSUPPORTED', `The filter ${excerpt(filter.type.name)} cannot run here. ${mend}`);
    }
  }
}
