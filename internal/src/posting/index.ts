export { type Answer, HttpClient } from './client.js';
export { parseProxy, type Proxy } from './proxy.js';
export { basicToken, type Login, loginIn, withoutSecrets } from './urls.js';
