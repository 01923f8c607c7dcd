import type { JSX } from 'preact';
import { formatClock } from '../common/format.js';
import { Failure, Field, useSubmission, ValueText } from './fields.js';
import { type BeanInfo, invoke, type OperationInfo } from './jolokia.js';
import { fromField, typeName } from './values.js';

interface Context {
  bean: string;
  mayChange: boolean;
  onChange: () => void;
}

function Operation({
  bean,
  mayChange,
  onChange,
  name,
  info,
}: Context & { name: string; info: OperationInfo }): JSX.Element {
  const { args, ret, desc } = info;
  const { isBusy, result, failure, onSubmit } = useSubmission((textOf) => {
    const values = args.map(({ type }, i) => fromField(textOf(`argument${i}`), typeName(type)));
    return invoke(bean, name, info, values).finally(onChange);
  });
  return (
    <form class="card operation" aria-label={name} onSubmit={onSubmit}>
      <div class="about">
        <h4>
          {name}
          <code>
            ({args.map((argument) => `${argument.name}: ${typeName(argument.type)}`).join(', ')})
            {ret !== 'void' && `: ${typeName(ret)}`}
          </code>
        </h4>
        {desc !== name && <small>{desc}</small>}
      </div>
      {mayChange && (
        <>
          {args.map((argument, i) => (
            <label key={i}>
              <span>
                {argument.name} <small>{argument.desc}</small>
              </span>
              <Field name={`argument${i}`} label={argument.name} type={typeName(argument.type)} />
            </label>
          ))}
          <button class="button primary" aria-disabled={isBusy}>
            {isBusy ? 'Running…' : 'Invoke'}
          </button>
        </>
      )}
      {result && (
        <output>
          <small>
            {result.value === null ? 'Done' : 'Returned'} at {formatClock(result.time)}
          </small>
          {result.value !== null && <ValueText value={result.value} type={typeName(ret)} />}
        </output>
      )}
      {failure && <Failure message={failure} />}
    </form>
  );
}

export function Operations({ infos, ...context }: Context & { infos: NonNullable<BeanInfo['op']> }): JSX.Element {
  return (
    <section aria-label="Operations">
      <header class="heading">
        <h3>Operations</h3>
        {!context.mayChange && <small>A read-only user may not invoke them.</small>}
      </header>
      <div class="operations">
        {Object.entries(infos).flatMap(([name, overloads]) =>
          [overloads].flat().map((info, i) => <Operation key={`${i} ${name}`} {...context} name={name} info={info} />),
        )}
      </div>
    </section>
  );
}
