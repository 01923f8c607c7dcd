/* eslint-disable @typescript-eslint/no-require-imports -- Only `require` is both lazy and synchronous. */

/** A bundler takes the packages that are installed, and lets the others be, if each is named in full within a `try`. */
function requirePackage(name: string): { exports?: unknown; error?: unknown } {
  try {
    if (name === '#start') return { exports: require('#start') };
    if (name === '@vibe/api') return { exports: require('@vibe/api') };
    if (name === '@vibe/backend-influxdb') return { exports: require('@vibe/backend-influxdb') };
    if (name === '@vibe/backend-jmx') return { exports: require('@vibe/backend-jmx') };
    if (name === '@vibe/backend-logging') return { exports: require('@vibe/backend-logging') };
    if (name === '@vibe/backend-mail') return { exports: require('@vibe/backend-mail') };
    if (name === '@vibe/backend-otlp') return { exports: require('@vibe/backend-otlp') };
    if (name === '@vibe/backend-prometheus') return { exports: require('@vibe/backend-prometheus') };
    if (name === '@vibe/cluster') return { exports: require('@vibe/cluster') };
    if (name === '@vibe/console') return { exports: require('@vibe/console') };
    if (name === '@vibe/diagnostics') return { exports: require('@vibe/diagnostics') };
    if (name === '@vibe/http') return { exports: require('@vibe/http') };
    return { error: new Error(`The agent does not know ${name}.`) };
  } catch (error) {
    return { error };
  }
}

requirePackage.pathOf = (name: string): string | undefined => {
  try {
    // Through a module of Node's, as a bundler warns of a `require.resolve` whose argument it cannot see.
    return process.getBuiltinModule('node:module').createRequire(__filename).resolve(name);
  } catch {
    return undefined;
  }
};

export = requirePackage;
