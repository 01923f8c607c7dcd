// A program that tests come to need also goes in scripts/programs/fetch.js, which fetches all before they start.
export { librariesIn, unpackDebian, unpackNewer } from '../../scripts/programs/debian.js';
export * from '../../scripts/programs/find.js';
