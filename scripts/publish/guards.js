// The @vibe scope of the public registry is someone else's. Each of these throws where a publish could reach it.

const PUBLIC_HOST = /(^|\.)(npmjs\.(org|com)|yarnpkg\.com)\.*$/;

export const isPublic = (url) => URL.canParse(url) && PUBLIC_HOST.test(new URL(url).hostname);

/** The registry's URL, which ends in a slash. */
export function ownRegistry(text) {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.search || url.hash) {
    throw new Error("Name your registry's URL: npm run publish-to -- https://npm.example.com/");
  }
  if (url.username || url.password) throw new Error('Leave the login out of the URL, and use `npm login` instead.');
  if (isPublic(url)) throw new Error(`${url.hostname} is the public registry, where @vibe is someone else's.`);
  return new URL(url.href.replace(/\/*$/, '/'));
}

/** Any name may lead to the public registry, by DNS or a proxy, but without its login nothing is published there. */
export function refusePublicLogin(secret, publicSecrets) {
  if (/^npm_[A-Za-z0-9]{36}$/.test(secret) || publicSecrets.includes(secret)) {
    throw new Error('That login is for the public registry. Log in to your own with `npm login --registry`.');
  }
}

/** Only the public registry writes `_npmOperationalInternal`, and proxies pass it on. */
export function refusePublicVersions(name, versions) {
  if (Object.values(versions).some((version) => version._npmOperationalInternal || isPublic(version.dist?.tarball))) {
    throw new Error(`The registry serves a stranger's ${name} from the public one. Turn its uplink off for @vibe.`);
  }
}
