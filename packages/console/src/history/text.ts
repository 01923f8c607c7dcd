/** Cuts text that is kept. The cut is copied, as a slice would hold the whole original in memory. */
export function shorten(text: string, limit: number): string {
  return text.length <= limit ? text : `${Buffer.from(text.slice(0, limit - 1)).toString()}…`;
}
