import { JmxBackend } from '../backend.js';

/** The backend that the `VIBE_JMX_` variables describe. An error names the variable at fault. */
export function backendFrom(environment: NodeJS.ProcessEnv): JmxBackend {
  return JmxBackend.builder().withEnvironment(environment).build();
}
