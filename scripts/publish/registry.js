// Speaks to a registry by itself, as `npm publish` lets settings choose the destination and follows redirects.
import { createHash } from 'node:crypto';
import { refusePublicVersions } from './guards.js';

const TIMEOUT_MS = 120_000;

export const shasumOf = (tarball) => createHash('sha1').update(tarball).digest('hex');

export class Registry {
  #url;
  #login;

  constructor(url, loginHeaders) {
    this.#url = url;
    this.#login = loginHeaders;
  }

  /** The manifests of the versions that it has. */
  async versionsOf(name) {
    const response = await this.#request('GET', name);
    // Some registries answer for a package that they lack by pointing elsewhere.
    if (response.status === 404 || isRedirect(response)) return {};
    if (!response.ok) throw await this.#refusal(response, `show ${name}`);
    const { versions = {} } = await response.json().catch(() => {
      throw new Error(`${this.#url} does not answer as an npm registry does.`);
    });
    refusePublicVersions(name, versions);
    return versions;
  }

  async publish({ manifest, tarball }) {
    const { name, version, description } = manifest;
    const file = `${name}-${version}.tgz`;
    const dist = {
      shasum: shasumOf(tarball),
      integrity: `sha512-${createHash('sha512').update(tarball).digest('base64')}`,
      tarball: `${this.#url}${name}/-/${file}`,
    };
    const response = await this.#request('PUT', name, {
      _id: name,
      name,
      description,
      'dist-tags': { [version.includes('-') ? 'next' : 'latest']: version },
      versions: { [version]: { ...manifest, _id: `${name}@${version}`, dist } },
      _attachments: {
        [file]: { content_type: 'application/octet-stream', data: tarball.toString('base64'), length: tarball.length },
      },
    });
    if (!response.ok) throw await this.#refusal(response, `take ${name}@${version}`);
  }

  #request(method, name, body) {
    return fetch(`${this.#url}${name.replace('/', '%2f')}`, {
      method,
      headers: { ...this.#login, accept: 'application/json', ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error) => {
      throw new Error(`${this.#url} did not answer: ${error.cause?.message || error.cause?.code || error.message}`);
    });
  }

  async #refusal(response, action) {
    const reason = isRedirect(response)
      ? `It redirects to ${response.headers.get('location')}, and no redirect is followed.`
      : (await response.text()).replace(/\s+/g, ' ').slice(0, 300);
    const advice = [401, 403].includes(response.status) ? `\nLog in with: npm login --registry ${this.#url}` : '';
    return new Error(`${this.#url} did not ${action} (${response.status}). ${reason}${advice}`);
  }
}

const isRedirect = ({ status }) => status >= 300 && status < 400;
