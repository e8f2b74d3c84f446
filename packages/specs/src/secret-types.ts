interface SecretShape {
  /** A secret holds all the keys of one of these. */
  needs: string[][];
  optional: string[];
}

/** Apart from the schemas, so that a page can offer the keys without loading zod. An opaque secret holds any. */
export const secretShapes = {
  opaque: { needs: [], optional: [] },
  registry: { needs: [['server', 'username', 'password']], optional: [] },
  git: {
    needs: [
      ['username', 'password'],
      ['sshKey', 'knownHosts'],
    ],
    optional: [],
  },
  cloud: {
    needs: [['accessKeyId', 'secretAccessKey'], ['serviceAccountJson'], ['connectionString']],
    optional: ['sessionToken', 'endpoint', 'region'],
  },
  smtp: { needs: [['username', 'password']], optional: [] },
} satisfies Record<string, SecretShape>;

export type SecretType = keyof typeof secretShapes;
export const secretTypes = Object.keys(secretShapes) as SecretType[];

/** A shared secret of any other type is a login that Slipway uses itself and hands to no workload. */
export function isForWorkloads(type: SecretType): boolean {
  return type === 'opaque' || type === 'cloud';
}
