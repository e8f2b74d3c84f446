import { quote } from '@slipway/specs/errors';
import type { RegistryLogin } from '../compute.ts';
import type { Api } from './api.ts';
import { Blocked } from './obstacles.ts';

/** The logins of these secrets in `namespace`, by registry. Pods can use only those of their own, so they get a copy. */
export async function readRegistries(api: Api, namespace: string, names: string[]): Promise<object> {
  const registries = {};
  for (const name of names) {
    const encoded = (await api.get({ kind: 'Secret', namespace, name }))?.data?.['.dockerconfigjson'];
    if (!encoded) {
      const fix = `An administrator can add it with "kubectl -n ${namespace} create secret docker-registry".`;
      throw new Blocked('IMAGE_PULL', `The pull secret ${quote(name)} is missing, or holds no registry login. ${fix}`);
    }
    Object.assign(registries, (JSON.parse(Buffer.from(encoded, 'base64').toString()) as { auths?: object }).auths);
  }
  return registries;
}

export function toRegistries({ server, username, password }: RegistryLogin): object {
  return { [server]: { username, password, auth: Buffer.from(`${username}:${password}`).toString('base64') } };
}
