/** The registry, datasets and lineage, for the access test. */
import { transactAs } from '@slipway/core/change';
import { authenticate } from '@slipway/core/identity/tokens';
import { setModelAlias } from '@slipway/core/models/aliases';
import { manifest } from '../../../../../packages/core/test/support/world.ts';

const MLMODEL = `flavors: { onnx: {} }\nsignature: { inputs: '[{"name": "x", "type": "double"}]' }`;

export const registry = {
  async fill(gateway, { project }) {
    const { core, db } = gateway;
    await gateway.put(project, 'MLmodel', MLMODEL);
    const notes = { version: { metrics: { loss: 1 } }, tags: { a: 'b' }, protectedAliases: ['one', 'two'] };
    await gateway.apply(
      project,
      manifest('Dataset', 'data', { uri: 'files:///spare' }),
      manifest('Dataset', 'spare', { uri: 'files:///spare' }),
      manifest('Model', 'noted', { uri: 'files:///MLmodel', ...notes }),
    );
    const asker = await authenticate(db, (await gateway.user(project)).token);
    const ask = async (alias: string) =>
      (await transactAs(core, asker, (change) => setModelAlias(change, { project, model: 'noted', alias }, 1))).request
        .id;
    const { id: deployed } = await db.modelVersion.findFirst({
      where: { model: { name: 'm', project: { name: project } } },
    });
    return { deployed, requests: [await ask('one'), await ask('two')] };
  },
  lookedUpNames: { dataset: '"data"' },
  entryPoints: ({ project, deployed, requests }) => ({
    Query: { lineage: ['read', { project, id: deployed }] },
    Mutation: {
      updateModel: ['write', { project, name: 'm', description: 'Changed.' }],
      updateModelVersion: ['write', { project, model: 'm', version: 1, card: '# Changed' }],
      protectModelAlias: ['manage', { project, model: 'noted', alias: 'three', protected: true }],
      'applyManifests of a protected alias': [
        'manage',
        {
          project,
          manifests: [{ document: manifest('Model', 'new', { uri: 'files:///spare', protectedAliases: ['one'] }) }],
        },
      ],
      decideAliasMove: ['manage', { id: requests[0], approve: true }],
      "withdrawAliasMove of another's request": ['manage', { id: requests[1] }],
      'renameModel with a protected alias': ['manage', { project, name: 'noted', newName: 'renamed' }],
      'registerModelVersion to delete': ['write', { project, model: 'spare', uri: 'files:///spare' }],
      deleteModelVersion: ['write', { project, model: 'spare', version: 2 }],
      createDatasetVersion: ['write', { project, dataset: 'data', uri: 'files:///model.onnx' }],
      updateDataset: ['write', { project, name: 'data', tags: ['changed'] }],
      deleteDatasetVersion: ['write', { project, dataset: 'data', version: 2 }],
      deleteDataset: ['write', { project, name: 'spare' }],
    },
  }),
};
