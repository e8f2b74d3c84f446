import { type DeploymentRoute, type RoutingTable, validate } from '@slipway/specs';
import { z } from 'zod';

const tableSchema: z.ZodType<RoutingTable> = z.object({
  etag: z.string(),
  tokens: z.array(
    z.object({ hash: z.string(), expiresAt: z.number(), projects: z.union([z.literal('all'), z.array(z.string())]) }),
  ),
  deployments: z.array(
    z.object({
      project: z.string(),
      name: z.string(),
      revision: z.number().nullable(),
      replicas: z.array(z.url({ protocol: /^https?$/ })),
      unavailable: z.string().nullable(),
    }),
  ),
});

export interface Grant {
  expiresAt: number;
  projects: ReadonlySet<string> | 'all';
}

/** A checked routing table, indexed for look-up. */
export class Table {
  readonly source: RoutingTable;
  readonly origins: ReadonlySet<string>;
  readonly #tokens: Map<string, Grant>;
  readonly #deployments: Map<string, DeploymentRoute>;

  constructor(source: unknown) {
    this.source = validate(tableSchema, source, 'table');
    const { tokens, deployments } = this.source;
    this.origins = new Set(deployments.flatMap(({ replicas }) => replicas));
    this.#deployments = new Map(deployments.map((route) => [`${route.project}/${route.name}`, route]));
    this.#tokens = new Map(
      tokens.map(({ hash, expiresAt, projects }) => [
        hash,
        { expiresAt, projects: projects === 'all' ? projects : new Set(projects) },
      ]),
    );
  }

  token(hash: string): Grant | undefined {
    return this.#tokens.get(hash);
  }

  deployment(project: string, name: string): DeploymentRoute | undefined {
    return this.#deployments.get(`${project}/${name}`);
  }

  deploymentNames(project: string): string[] {
    return this.source.deployments.filter((route) => route.project === project).map(({ name }) => name);
  }
}
