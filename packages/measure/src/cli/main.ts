import { parseArgs } from 'node:util';
import { messageOf } from '../common/errors.js';
import { writeTo } from '../common/files.js';
import type { Steps } from '../common/steps.js';
import { readingOf } from '../points/figures.js';
import { Point } from '../points/point.js';
import { Snapshots } from '../points/snapshots.js';
import type { PointReading } from '../points/types.js';
import type { ReportSource } from '../reports/build-report.js';
import { displayText } from '../reports/display.js';
import { renderReport } from '../reports/render.js';
import type { ReportFormat } from '../reports/types.js';
import type { SavedFile } from '../storage/format.js';
import { readXml } from '../storage/read-xml.js';

const USAGE = `Usage: vibe-measure report FILE [--format F] [--snapshot S] [--compare S]

Prints a report of a file that measure.save() wrote. With - as FILE it reads the standard input.

  --format F    text (the default), csv, html or json
  --snapshot S  show the snapshot S in place of the saved figures
  --compare S   compare with the snapshot S
`;

const OPTIONS = {
  format: { type: 'string', default: 'text' },
  snapshot: { type: 'string' },
  compare: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Returns the exit code: 1 for a file or snapshot that cannot be shown, 2 for a wrong command line. */
export async function main(args: string[]): Promise<number> {
  let command: ReturnType<typeof parseCommand>;
  try {
    command = parseCommand(args);
  } catch (error) {
    process.stderr.write(`vibe-measure: ${displayText(messageOf(error))}\n\n${USAGE}`);
    return 2;
  }
  try {
    await writeTo(process.stdout, command ? await render(command) : [USAGE]);
    return 0;
  } catch (error) {
    // A reader such as `head` has seen enough.
    if (((error as Error).cause as NodeJS.ErrnoException | undefined)?.code === 'EPIPE') return 0;
    process.stderr.write(`vibe-measure: ${displayText(messageOf(error))}\n`);
    return 1;
  }
}

interface Command {
  readonly file: string;
  readonly format: ReportFormat;
  readonly snapshot?: string;
  readonly compare?: string;
}

/** Returns nothing for a call for help. */
function parseCommand(args: string[]): Command | undefined {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) return undefined;
  const [verb, file, ...extra] = positionals;
  if (verb !== 'report') throw new Error(verb === undefined ? 'a command is missing' : `${verb} is no command`);
  if (!file || extra.length > 0) throw new Error('report takes one file');
  const format = values.format.toLowerCase();
  if (!['text', 'csv', 'html', 'json'].includes(format)) throw new Error(`${values.format} is no format`);
  return { file, format: format as ReportFormat, snapshot: values.snapshot, compare: values.compare };
}

async function render({ file, format, ...options }: Command): Promise<Iterable<string | undefined>> {
  const saved = await readXml(file === '-' ? process.stdin : file);
  return renderReport(sourceOf(saved), format, options, { asFile: true });
}

/** Shows the file as it was saved: with every priority, and with the monitors that were open then. */
function sourceOf({ applicationName, time, points, snapshots: saved }: SavedFile): ReportSource {
  const snapshots = new Snapshots();
  snapshots.put(saved, { keepOthers: false });
  function* read(): Steps<PointReading[]> {
    const readings: PointReading[] = [];
    for (const state of points) {
      const { priority, userData, active } = state;
      const point = Object.assign(new Point(state.name), { priority, userData, active });
      point.add(state);
      yield void readings.push(readingOf(point, true));
    }
    return readings;
  }
  return { applicationName, time, priority: -Number.MAX_VALUE, withDeviation: true, snapshots, read };
}
