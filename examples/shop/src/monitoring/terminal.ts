import { styleText } from 'node:util';

const COLOURS = { debug: 'gray', info: 'cyan', warn: 'yellow', error: 'red' } as const;
type Level = keyof typeof COLOURS;

export function paint(style: Parameters<typeof styleText>[0], text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

/** A logger in the manner of `console`, with a level, that lines up what the logging backend gives it. */
export class Terminal {
  readonly levels = [...Object.keys(COLOURS), 'silent'];
  level = process.env.LOG_LEVEL ?? 'info';

  debug = (line: string): void => this.#write('debug', line);
  info = (line: string): void => this.#write('info', line);
  warn = (line: string): void => this.#write('warn', line);
  error = (line: string): void => this.#write('error', line);

  #write(level: Level, line: string): void {
    if (this.levels.indexOf(level) < this.levels.indexOf(this.level)) return;
    const [, time = '', name = '', text = line] = /^(\S+) \S+ +(.*?) {2}(.*)$/.exec(line) ?? [];
    const clock = paint('gray', new Date(time).toTimeString().slice(0, 8));
    console.log(clock, paint(COLOURS[level], level.padEnd(5)), paint('bold', name.padEnd(32)), text);
  }
}
