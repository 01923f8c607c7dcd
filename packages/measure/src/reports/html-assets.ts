export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --text: #1b2330; --faint: #626d7e; --line: #e3e7ed; --hover: #f4f6fa;
  --bar: #cfe0fb; --accent: #1f5fcc; --bad: #b8291f; --good: #17753c;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12161d; --text: #e3e8f0; --faint: #939fb1; --line: #28303c; --hover: #1a202a;
    --bar: #24436f; --accent: #82b1ff; --bad: #ff8e85; --good: #68d391;
  }
}
body { margin: 0; padding: 28px 32px; background: var(--page); color: var(--text); font: 13px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 32px 0 4px; font-size: 17px; }
h3 { margin: 16px 0 4px; font-size: 14px; }
p { margin: 2px 0 18px; }
p, time, small, .none { color: var(--faint); }
h3 small { font-weight: 400; font-size: inherit; margin-left: 8px; }
table { width: 100%; border-collapse: separate; border-spacing: 0; font-variant-numeric: tabular-nums; }
th, td { padding: 7px 6px; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; }
th:first-child, .text { text-align: left; }
.text:last-child { padding-left: 16px; }
.date { min-width: 7.5em; white-space: normal; color: var(--faint); }
td.text { min-width: 9em; max-width: 24em; }
tbody th { min-width: 10em; font-weight: 500; }
tbody th, td.text, h3, summary, .exception, pre { white-space: pre-wrap; overflow-wrap: anywhere; }
tbody tr:hover, section:target { background: var(--hover); }
thead th { position: sticky; top: 0; background: var(--page); border-bottom-width: 2px; }
button { all: unset; cursor: pointer; color: var(--faint); font-weight: 600; }
button:hover, [aria-sort] button { color: var(--accent); }
button:focus-visible { outline: 2px solid var(--accent); outline-offset: 3px; }
[aria-sort=descending] button::after { content: ' \\2193'; }
[aria-sort=ascending] button::after { content: ' \\2191'; }
.bar {
  min-width: 110px; font-weight: 600; print-color-adjust: exact;
  background: linear-gradient(var(--bar), var(--bar)) left center / var(--share) 64% no-repeat;
}
.bad, .bad a { color: var(--bad); font-weight: 600; }
.good { color: var(--good); font-weight: 600; }
summary, .exception { padding: 2px 0; }
summary { cursor: pointer; }
time { margin-right: 10px; font-variant-numeric: tabular-nums; }
pre { margin: 4px 0 8px; padding: 10px 14px; border-radius: 6px; background: var(--hover); font-size: 12px; }
@media (max-width: 600px) { body { padding: 16px; } }
`;

export const SCRIPT = `
const body = document.querySelector('tbody');
const headings = [...document.querySelectorAll('thead th')];
const collator = new Intl.Collator(undefined, { numeric: true });
headings.forEach((heading, column) => heading.addEventListener('click', () => {
  const isText = heading.classList.contains('text');
  const ascends = heading.ariaSort ? heading.ariaSort === 'descending' : isText;
  const sign = ascends ? 1 : -1;
  for (const other of headings) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', ascends ? 'ascending' : 'descending');
  const keyOf = (cell) => (isText ? cell.textContent : Number(cell.dataset.value));
  const rows = [...body.rows].map((row) => [keyOf(row.cells[column]), row]);
  // Rows with no value go last either way.
  rows.sort(([a], [b]) => (isText ? !a - !b || sign * collator.compare(a, b) : isNaN(a) - isNaN(b) || sign * (a - b) || 0));
  body.replaceChildren();
  for (const [, row] of rows) body.append(row);
}));
`;
