import { graphql } from '@slipway/client';
import { toYaml } from '../terminal/output.ts';
import type { Kind } from './kind.ts';

const Settings = graphql('query Settings { settings { manifest } }');

/** There is only the one, and its manifest is what an administrator edits and applies. */
export const settings: Kind = {
  name: 'setting',
  async show({ client, output }) {
    output.result((await client.request(Settings)).settings.manifest, toYaml);
  },
};
