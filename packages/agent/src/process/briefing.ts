const VARIABLE = 'VIBE_AGENT_BRIEFING';

/** What a watched primary tells its `node:cluster` workers, through the environment that they inherit. */
export interface Briefing {
  /** The lines that it has written as it started. The workers have the same settings, and need not repeat them. */
  readonly said: readonly string[];
  /** If not, there will be no hub for the workers to follow. */
  readonly hasBackends: boolean;
}

const USUAL: Briefing = { said: [], hasBackends: true };

export function brief(briefing: Briefing): void {
  if (briefing.said.length === 0 && briefing.hasBackends) delete process.env[VARIABLE];
  else process.env[VARIABLE] = JSON.stringify(briefing);
}

export function readBriefing(): Briefing {
  const text = process.env[VARIABLE];
  return text ? (JSON.parse(text) as Briefing) : USUAL;
}
