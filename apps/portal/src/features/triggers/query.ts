import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { TriggerSpec } from '@slipway/specs/triggers';

export const Counts = graphql(`
  fragment Counts on TriggerProgress { total pending running succeeded failed cancelled skipped }
`);

export const TriggerQuery = graphql(
  `
  query Trigger($project: String!, $name: String!) {
    project(name: $project) {
      trigger(name: $name) {
        id name description kind state message timing timeZone nextTimes nextBatchAt pacing overlap catchUp
        pipeline revision isDeclared commandLine parameterSets webhookUrl manifest createdAt finishedAt
        window { start end } source { id } owner { username } progress { ...Counts }
        failures: firings(states: [FAILED], first: 25) { nodes { startedAt run { id name } } }
      }
    }
  }
`,
  [Counts],
);

export type Trigger = ResultOf<typeof TriggerQuery>['project']['trigger'];

export const specOf = ({ manifest }: Trigger): TriggerSpec => (manifest as { spec: TriggerSpec }).spec;
