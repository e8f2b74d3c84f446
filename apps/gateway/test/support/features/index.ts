/**
 * A feature may bring its own part of the access test: `fill` adds its things to a group and returns more of the scene,
 * and `entryPoints`, `otherRoutes`, `nestedArguments`, `lookedUpNames` and `notAudited` add to those of the test.
 */
import { deployments } from './deployments.ts';
import { experiments } from './experiments.ts';
import { files } from './files.ts';
import { registry } from './registry.ts';
import { runtimes } from './runtimes.ts';
import { sharedServers } from './shared-servers.ts';

export const features = [experiments, registry, files, deployments, sharedServers, runtimes];

export const fromFeatures = (part: string) => Object.assign({}, ...features.map((feature) => feature[part]));
