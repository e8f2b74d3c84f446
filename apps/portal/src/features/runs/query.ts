import { graphql, type ResultOf } from '@slipway/client/graphql';
import { FiredBy } from '../triggers/fired-by.tsx';

/** Asked again at each change, so it holds no more of a step than the graph shows. */
export const RunQuery = graphql(
  `
  query Run($id: ID!) {
    run(id: $id) {
      id name state reason message revision params logicalTime createdAt finishedAt
      project { name } pipeline { name } createdBy { username } parent { id } caller { id name index run { id name } }
      firing { ...FiredBy } env { name value secret key }
      steps { id name kind needs isExitHandler fansOut state reason origin itemCount itemsDone }
    }
  }
`,
  [FiredBy],
);

export const RunManifest = graphql('query RunManifest($id: ID!) { run(id: $id) { manifest } }');

export type Run = ResultOf<typeof RunQuery>['run'];
export type RunStep = Run['steps'][number];
