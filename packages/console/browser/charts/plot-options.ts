import uPlot from 'uplot';
import type { Points } from '../../src/protocol.js';
import { type Format, formatClock } from '../common/format.js';
import { themeColor } from '../common/theme.js';
import { translucent } from './colors.js';

export interface ChartLine {
  readonly label: string;
  readonly color: string;
  readonly points: Points;
  /** Draws across empty points. */
  readonly isSparse?: boolean;
}

/** `bands` shades from each line down to the one before. `states` steps between false and true. */
export type ChartStyle = 'lines' | 'bands' | 'states';

function powers(base: number, from: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => base ** (from + i));
}

const AXIS_FONT = '11px Inter, system-ui, sans-serif';
const BYTE_STEPS = powers(2, -4, 68);
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400].map((s) => s * 1000);

function fadingFill(color: string): uPlot.Series.Fill {
  return ({ ctx, bbox }) => {
    const gradient = ctx.createLinearGradient(0, bbox.top, 0, bbox.top + bbox.height);
    gradient.addColorStop(0, translucent(color, 0.3));
    gradient.addColorStop(1, translucent(color, 0.02));
    return gradient;
  };
}

/** A point with no neighbour makes no line, so it needs a dot to be seen. */
function lonePoints(plot: uPlot, series: number): number[] {
  const points = Array.from<number | null | undefined>(plot.data[series] ?? []);
  return points.flatMap((point, i) => (point != null && points[i - 1] == null && points[i + 1] == null ? [i] : []));
}

function seriesOf({ label, color, isSparse }: ChartLine, isFilled: boolean, style: ChartStyle): uPlot.Series {
  return {
    label,
    stroke: color,
    width: 1.5,
    fill: isFilled ? (style === 'bands' ? translucent(color, 0.3) : fadingFill(color)) : undefined,
    spanGaps: isSparse,
    paths: style === 'states' ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
    points: { show: false, filter: lonePoints, size: 4, width: 0, fill: color },
  };
}

function axisOf(): uPlot.Axis {
  return {
    font: AXIS_FONT,
    gap: 6,
    stroke: () => themeColor('muted'),
    grid: { stroke: () => themeColor('grid'), width: 1 },
    ticks: { show: false },
  };
}

function timeAxis(): uPlot.Axis {
  return {
    ...axisOf(),
    size: 22,
    space: 68,
    incrs: TIME_STEPS,
    values: (plot, times, _axis, _space, step) => {
      const isCutOff = (time: number): boolean => plot.valToPos(time, 'x') > plot.bbox.width / uPlot.pxRatio - 20;
      return times.map((time) => (isCutOff(time) ? null : formatClock(time).slice(0, step < 60_000 ? 8 : 5)));
    },
  };
}

function valueAxis(format: Format, style: ChartStyle): uPlot.Axis {
  const axis: uPlot.Axis = { ...axisOf(), space: 24 };
  axis.size = (_plot, labels: string[] | null) =>
    Math.max(30, ...(labels ?? []).map(({ length }) => length * 6.5 + 10));
  if (style === 'states') return { ...axis, splits: [0, 1], values: ['false', 'true'] };
  if (format.unit === 'bytes') axis.incrs = BYTE_STEPS;
  return { ...axis, values: (_plot, values) => values.map((value) => format.tick(value)) };
}

/** Always takes in zero, so that a wobble does not look like a swing. */
function valueRange(_plot: uPlot, min: number | null, max: number | null): uPlot.Range.MinMax {
  const [low, high] = [Math.min(min ?? 0, 0), Math.max(max ?? 0, 0)];
  return low === high ? [0, 1] : [low * 1.15, high * 1.15];
}

export function plotOptions(
  lines: readonly ChartLine[],
  format: Format,
  style: ChartStyle,
): Omit<uPlot.Options, 'width' | 'height'> {
  const hasArea = style === 'bands' || lines.length === 1;
  const bands = lines.slice(1).map(({ color }, i): uPlot.Band => {
    return { series: [i + 2, i + 1], fill: translucent(color, 0.26 - i * 0.1) };
  });
  return {
    ms: 1,
    padding: [8, 8, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, sync: { key: 'time' }, points: { size: 7 } },
    scales: { y: { range: style === 'states' ? [0, 1.15] : valueRange } },
    axes: [timeAxis(), valueAxis(format, style)],
    series: [{}, ...lines.map((line, i) => seriesOf(line, hasArea && i === 0, style))],
    bands: style === 'bands' ? bands : [],
  };
}
