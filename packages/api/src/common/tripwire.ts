/** Makes the same recording in another object of the same kind. */
export type Replay<T> = (other: T) => void;

/** Is told once, just before the next recording. Unlike a listener or a timestamp, it costs the later ones nothing. */
export interface Tripwire<T = never> {
  trip(replay: Replay<T>): void;
}

/** What an object keeps: the wires that are set on it, if there are any. */
export type Tripwires<T> = readonly Tripwire<T>[] | undefined;

/** The method by which counters, gauges, histograms, events and families take a wire, also from another copy. */
export const SET_TRIPWIRE: unique symbol = Symbol.for('vibe.setTripwire');

/** Does nothing to an object that takes no recordings, such as a probe. */
export function setTripwire<T>(object: T, wire: Tripwire<T>): void {
  (object as { [SET_TRIPWIRE]?(wire: Tripwire<T>): void } | undefined)?.[SET_TRIPWIRE]?.(wire);
}

export function withWire<T>(wires: Tripwires<T>, wire: Tripwire<T>): Tripwires<T> {
  return wires?.includes(wire) ? wires : (wires?.concat(wire) ?? [wire]);
}

export function tripAll<T>(wires: Tripwires<T>, replay: Replay<T>): void {
  for (const wire of wires ?? []) wire.trip(replay);
}
