export { untilLogged } from './pm2.js';
export { shown, toBoolean, toHost, toList, toPort, toPortOrFalse, toSeverity } from './values.js';
export { Variables } from './variables.js';
