export { openPort, type Port, type PortOptions } from './open-port.js';
