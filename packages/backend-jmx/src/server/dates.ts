/** Like `new Date(text)`, but 31 February is an invalid date, where JavaScript would make it a day in March. */
export function parseDate(text: string): Date {
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0];
  return new Date(day === undefined || new Date(day).toJSON()?.startsWith(day) ? text : NaN);
}
