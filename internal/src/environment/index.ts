export { untilLogged } from './pm2.js';
export { toStandardError } from './standard-error.js';
export { toBoolean, toChoice, toHost, toList, toPort, toPortOrFalse, toSeverity } from './values.js';
export { Variables } from './variables.js';
