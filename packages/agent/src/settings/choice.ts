import type { Variables } from '#internal/environment';
import type { Part } from '../parts/part.js';

export function isOn(variables: Variables, name: string): boolean {
  return variables.read(name, (text) => text !== 'false') ?? false;
}

export function runsAlways(part: Part): boolean {
  return part.namedBy.length === 0 && !part.isNamedIn;
}

/** The parts that the variables ask for, and a remark on each part that has settings but was not asked for. */
export function chooseParts(
  parts: readonly Part[],
  variables: Variables,
  env: NodeJS.ProcessEnv = {},
): { chosen: Part[]; remarks: string[] } {
  const { names } = variables;
  const isNamed = (part: Part): boolean => part.isNamedIn?.(env) ?? part.namedBy.some((name) => isOn(variables, name));
  const isMentioned = (part: Part): boolean => part.namedBy.some((name) => names.includes(name));
  const runsDefaults = !parts.some((part) => part.replacesDefaults && isNamed(part));
  const wanted = parts.filter(
    (part) => runsAlways(part) || isNamed(part) || (part.isDefault && runsDefaults && !isMentioned(part)),
  );
  const chosen = parts.filter((part) => wanted.some((other) => other === part || other.needs === part));

  const remarks = parts.flatMap((part) => {
    const idle = chosen.includes(part) || isMentioned(part) ? undefined : part.variables.find((v) => names.includes(v));
    return idle ? [`${part.title} is off: VIBE_${idle} is set, but VIBE_${part.namedBy[0]} is not.`] : [];
  });
  return { chosen, remarks };
}
