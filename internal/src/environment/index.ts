export { untilLogged } from './pm2.js';
export { Variables } from './variables.js';
