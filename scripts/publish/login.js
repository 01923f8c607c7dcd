import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { isPublic, refusePublicLogin } from './guards.js';

/** The lines such as `//npm.example.com/:_authToken=…` in the user's .npmrc. Nothing else in it is heeded. */
function savedLogins() {
  const { npm_config_userconfig, NPM_CONFIG_USERCONFIG } = process.env;
  const file = npm_config_userconfig ?? NPM_CONFIG_USERCONFIG ?? join(homedir(), '.npmrc');
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return [...text.matchAll(/^\s*(\/\/\S+?)\/?:(_authToken|_auth)\s*=\s*(["']?)(.*?)\3\s*$/gm)].map(
    ([, place, key, , value]) => ({
      place: `${place}/`,
      scheme: key === '_auth' ? 'Basic' : 'Bearer',
      secret: value.replace(/\$\{(\w+)\}/g, (_, name) => process.env[name] ?? ''),
    }),
  );
}

/** The header with REGISTRY_TOKEN, or else with what `npm login` saved for the registry, if there is either. */
export function loginHeaders(registry) {
  const saved = savedLogins();
  const [nearest] = saved
    .filter(({ place }) => `//${registry.host}${registry.pathname}`.startsWith(place))
    .sort((a, b) => b.place.length - a.place.length);
  const token = process.env.REGISTRY_TOKEN?.trim();
  const login = token ? { scheme: 'Bearer', secret: token } : nearest;
  if (!login?.secret) return {};
  // The error of a header that cannot be sent would show it.
  if (/[^!-~]/.test(login.secret)) throw new Error("The registry's token has a character that no token has.");
  const publicSecrets = saved.filter(({ place }) => isPublic(`https:${place}`)).map(({ secret }) => secret);
  refusePublicLogin(login.secret, publicSecrets);
  return { authorization: `${login.scheme} ${login.secret}` };
}
