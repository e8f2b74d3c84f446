import type { DeploymentRoute, RoutingTable } from '@slipway/specs';
import { readTable } from './schema.ts';

export interface Grant {
  expiresAt: number;
  projects: ReadonlySet<string> | 'all';
}

/** A checked routing table, indexed for look-up. */
export class Table {
  readonly source: RoutingTable;
  readonly origins = new Set<string>();
  readonly #tokens: Map<string, Grant>;
  readonly #projects = new Map<string, Map<string, DeploymentRoute>>();

  constructor(source: unknown) {
    this.source = readTable(source);
    for (const route of this.source.deployments) {
      const project = this.#projects.get(route.project) ?? new Map<string, DeploymentRoute>();
      this.#projects.set(route.project, project.set(route.name, route));
      for (const { replicas } of route.targets) for (const origin of replicas) this.origins.add(origin);
    }
    this.#tokens = new Map(
      this.source.tokens.map(({ hash, expiresAt, projects }) => [
        hash,
        { expiresAt, projects: projects === 'all' ? projects : new Set(projects) },
      ]),
    );
  }

  token(hash: string): Grant | undefined {
    return this.#tokens.get(hash);
  }

  deployment(project: string, name: string): DeploymentRoute | undefined {
    return this.#projects.get(project)?.get(name);
  }

  deployments(project: string): DeploymentRoute[] {
    return [...(this.#projects.get(project)?.values() ?? [])];
  }
}
