import type { TextSteps } from '../common/steps.js';
import { TIMING_FIGURES } from '../points/figures.js';
import type { PointState } from '../points/point.js';
import type { Registry } from '../points/registry.js';
import type { Snapshots } from '../points/snapshots.js';
import type { PointReading } from '../points/types.js';
import { escapeText, FORMAT_VERSION } from './format.js';

type Attributes = Readonly<Record<string, string | number | undefined>>;

export function* writeXml(applicationName: string, registry: Registry, snapshots: Snapshots): TextSteps {
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `<${tag('measure', { version: FORMAT_VERSION, application: applicationName, time: toIso(Date.now()) })}>\n`;
  for (const point of registry.allToRead()) {
    const state = point.toState();
    yield pointElement('  ', state, timingsTag(state));
  }
  for (const { name, time, points } of snapshots.all()) {
    yield `  <${tag('snapshot', { name, time: toIso(time) })}>\n`;
    for (const reading of points) yield pointElement('    ', reading, figuresTag(reading));
    yield '  </snapshot>\n';
  }
  yield '</measure>\n';
}

function pointElement(indent: string, point: PointState | PointReading, timings: string | undefined): string {
  const { name, priority, active, maxActive, deathCount, exceptionCount, userData, exceptions } = point;
  const lastActivation = point.lastActivation === undefined ? undefined : toIso(point.lastActivation);
  const children = [
    ...(timings ? [timings] : []),
    ...Object.entries(userData).map(([key, value]) => tag('data', { key, value: JSON.stringify(value) })),
    ...exceptions.map((exception) => tag('exception', { ...exception, time: toIso(exception.time) })),
  ];
  const start = tag('point', { name, priority, active, maxActive, deathCount, exceptionCount, lastActivation });
  return `${indent}<${start}>\n${children.map((child) => `${indent}  <${child}/>\n`).join('')}${indent}</point>\n`;
}

function timingsTag({ timings }: PointState): string | undefined {
  if (!timings?.samples) return undefined;
  const { samples: count, total, min, max, squaredDeviations, hdr } = timings;
  return tag('timings', { count, total, min, max, squaredDeviations, hdr });
}

function figuresTag(reading: PointReading): string | undefined {
  if (reading.accessCount === 0) return undefined;
  const figures = Object.fromEntries(TIMING_FIGURES.map((key) => [key, reading[key]]));
  return tag('figures', { count: reading.accessCount, total: reading.total, ...figures });
}

function tag(name: string, attributes: Attributes): string {
  let text = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) text += ` ${key}="${typeof value === 'string' ? escapeText(value) : value}"`;
  }
  return text;
}

function toIso(time: number): string {
  return new Date(time).toISOString();
}
