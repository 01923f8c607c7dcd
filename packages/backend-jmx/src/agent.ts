import { startAgent } from './agent/start.js';

// The entry of `node --import @vibe/backend-jmx/agent app.js`.
void startAgent();
