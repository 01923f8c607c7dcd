import { TimeSlice } from '@vibe/api';
import { excerpt, JmxError } from '../errors.js';
import type { Argument } from '../jrmp/calls.js';
import type { ObjectName } from '../names/object-name.js';
import { JavaObject } from '../serialization/model.js';
import type { MBeanConnection, TypedValue } from '../server/connection.js';
import { asElements, asName, asString, unbox, unexpected } from './from-java.js';
import { compileMatch } from './string-match.js';

const PACKAGE = 'javax.management.';
const MAX_TERMS = 500;
const MAX_TEXT = 16_384;

/** Java's whole numbers are bigints here. Undefined: the bean has no such value. */
type Operand = boolean | number | bigint | string | undefined;

interface Candidate {
  readonly name: ObjectName;
  readonly values: ReadonlyMap<string, Operand>;
}

/** Undefined where a JVM would throw, which drops the bean even under a `not`. */
type Condition = (bean: Candidate) => boolean | undefined;
type Term = (bean: Candidate) => Operand;

/** By the numbers of `Query.GT`, `LT`, `GE`, `LE` and `EQ`. */
const RELATIONS: readonly ((order: number) => boolean)[] = [
  (order) => order > 0,
  (order) => order < 0,
  (order) => order >= 0,
  (order) => order <= 0,
  (order) => order === 0,
];

/** The names whose beans satisfy a `QueryExp`. Clients do no filtering, so what we cannot evaluate is refused. */
export async function select(connection: MBeanConnection, names: ObjectName[], query: Argument): Promise<ObjectName[]> {
  const compiler = new Compiler();
  const condition = compiler.condition(query);
  const attributes = [...compiler.attributes];
  const selected: ObjectName[] = [];
  const slice = new TimeSlice();
  for (const name of names) {
    const values = new Map<string, Operand>();
    if (attributes.length > 0) {
      try {
        for (const result of await connection.getAttributes(name, attributes)) {
          if (!result.error) values.set(result.name, operandOf(result));
        }
      } catch {
        // The bean is gone, failing or closed to this client, and so has no values.
      }
    }
    if (condition({ name, values })) selected.push(name);
    if (slice.isOver()) await slice.next();
  }
  return selected;
}

function operandOf({ type, value }: TypedValue): Operand {
  if (value === null || typeof value === 'object') return undefined;
  if (type === 'int' || type === 'long') return BigInt(value);
  return type === 'decimal' || typeof value === 'bigint' ? Number(value) : value;
}

/** Java's cast of a double to a long. */
function truncate(value: number): bigint {
  if (Math.abs(value) < 2 ** 63) return BigInt(Math.trunc(value));
  return Number.isNaN(value) ? 0n : value > 0 ? 2n ** 63n - 1n : -(2n ** 63n);
}

/** Negative, zero, positive, or NaN for no order. As in a JVM, the right side takes the type of the left. */
function compare(left: Operand, right: Operand): number | undefined {
  if (typeof left === 'bigint' && typeof right === 'number') right = truncate(right);
  if (typeof left === 'number' && typeof right === 'bigint') right = Number(right);
  if (left === undefined || right === undefined || typeof left !== typeof right) return undefined;
  return left < right ? -1 : left > right ? 1 : left === right ? 0 : NaN;
}

const asDouble = (value: Operand): Operand => (typeof value === 'bigint' ? Number(value) : value);

class Compiler {
  readonly attributes = new Set<string>();
  #terms = 0;
  #text = 0;

  condition(expression: Argument | undefined): Condition {
    const { kind, fields } = this.#open(expression);
    switch (kind) {
      case 'ObjectName': {
        const pattern = asName(expression);
        this.#charge(pattern.canonical);
        return ({ name }) => pattern.matches(name);
      }
      case 'AndQueryExp': {
        const [first, second] = [this.condition(fields.exp1), this.condition(fields.exp2)];
        return (bean) => first(bean) && second(bean);
      }
      case 'OrQueryExp': {
        const [first, second] = [this.condition(fields.exp1), this.condition(fields.exp2)];
        return (bean) => {
          const result = first(bean);
          return result === false ? second(bean) : result;
        };
      }
      case 'NotQueryExp': {
        const inner = this.condition(fields.exp);
        return (bean) => {
          const result = inner(bean);
          return result === undefined ? result : !result;
        };
      }
      case 'BinaryRelQueryExp': {
        const [left, right] = [this.#term(fields.exp1), this.#term(fields.exp2)];
        const holds = typeof fields.relOp === 'number' ? RELATIONS[fields.relOp] : undefined;
        if (!holds) throw unexpected(fields.relOp, 'a relation');
        return (bean) => {
          const order = compare(left(bean), right(bean));
          return order === undefined ? order : holds(order);
        };
      }
      case 'BetweenQueryExp': {
        const [term, low, high] = [this.#term(fields.exp1), this.#term(fields.exp2), this.#term(fields.exp3)];
        return (bean) => {
          const value = term(bean);
          const [fromLow, toHigh] = [compare(value, low(bean)), compare(value, high(bean))];
          if (typeof value === 'boolean' || fromLow === undefined || toHigh === undefined) return undefined;
          return fromLow >= 0 && toHigh <= 0;
        };
      }
      case 'InQueryExp': {
        const term = this.#term(fields.val);
        const choices = asElements(fields.valueList).map((choice) => this.#term(choice));
        return (bean) => {
          const value = asDouble(term(bean));
          for (const choice of choices) {
            const order = typeof value === 'boolean' ? undefined : compare(value, choice(bean));
            if (order === undefined || order === 0) return order === undefined ? order : true;
          }
          return value === undefined ? value : false;
        };
      }
      case 'MatchQueryExp': {
        const term = this.#term(fields.exp);
        const matches = compileMatch(this.#charge(asString(fields.pattern)));
        return (bean) => {
          const value = term(bean);
          return value === undefined ? value : typeof value === 'string' && matches(value);
        };
      }
      default:
        throw unsupported(kind);
    }
  }

  #term(expression: Argument | undefined): Term {
    const { kind, fields } = this.#open(expression);
    const { val, attr } = fields;
    let constant: Operand;
    if (kind === 'AttributeValueExp') {
      const attribute = this.#charge(asString(attr));
      this.attributes.add(attribute);
      return ({ values }) => values.get(attribute);
    } else if (kind === 'StringValueExp') {
      constant = this.#charge(asString(val));
    } else if (kind === 'BooleanValueExp') {
      constant = val === true;
    } else if (kind === 'NumericValueExp') {
      constant = unbox(val);
      if (constant === undefined) throw unsupported('a number that is not a primitive');
      if ((val as JavaObject).type.name === 'java.lang.Integer' && Number.isInteger(constant))
        constant = BigInt(constant);
    } else {
      throw unsupported(kind);
    }
    return () => constant;
  }

  #open(expression: Argument | undefined): { kind: string; fields: JavaObject['fields'] } {
    if (!(expression instanceof JavaObject)) throw unexpected(expression, 'a query');
    if (++this.#terms > MAX_TERMS) throw new JmxError('INVALID_ARGUMENT', `The query has over ${MAX_TERMS} terms`);
    const { name } = expression.type;
    const inPackage = name.startsWith(PACKAGE);
    return { kind: inPackage ? name.slice(PACKAGE.length) : `class ${name}`, fields: expression.fields };
  }

  #charge(text: string): string {
    this.#text += text.length;
    if (this.#text > MAX_TEXT) throw new JmxError('INVALID_ARGUMENT', `The query has over ${MAX_TEXT} characters`);
    return text;
  }
}

function unsupported(kind: string): JmxError {
  const supported = 'comparisons, between, in, and, or, not, string matches and name patterns';
  return new JmxError('UNSUPPORTED', `A query cannot use ${excerpt(kind)} here. It can use ${supported}.`);
}
