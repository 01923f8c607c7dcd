export { dataOf } from './data.js';
export { type PlainData, toPlainData } from './plain-data.js';
