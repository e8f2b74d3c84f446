import { manifest } from '../../../../packages/core/test/support/world.ts';

/** A project of its own, with a member, an admin of its group, and the model `m` in as many versions as asked. */
export async function openRegistry(gateway, versions = 2, group = {}) {
  const { name: project, groupId } = await gateway.team(group);
  const [member, boss] = [await gateway.user(project), await gateway.user(project, 'ADMIN')];
  await gateway.put(project, 'model.onnx', 'bytes');
  const ref = { project, model: 'm' };
  const register = (more = {}, selection?: string) =>
    member.mutate('registerModelVersion', { ...ref, uri: 'files:///model.onnx', ...more }, selection);
  for (let count = 0; count < versions; count++) await register();
  const read = async (selection: string) =>
    (await member.query(`{ project(name: "${project}") { ${selection} } }`)).project;

  return {
    ...{ project, groupId, member, boss, ref, register, read },
    model: async (selection: string) => (await read(`model(name: "m") { ${selection} }`)).model,
    point: (who, version: number, alias = 'champion') =>
      who.mutate('setModelAlias', { ...ref, alias, version }, 'request { id }'),
    apply: async (who, kind: string, name: string, spec: object, sourceTreeId?: string) =>
      (
        await who.mutate(
          'applyManifests',
          { project, manifests: [{ document: manifest(kind, name, spec), sourceTreeId }] },
          'results { id action notice }',
        )
      ).results[0],
    /** Calls a route as a member, the way MLflow's client does. */
    async mlflow(route: string, input = {}) {
      const [method, path] = route.split(' ');
      const url = `/mlflow/${project}/api/2.0/mlflow/${path}`;
      const response = await (method === 'GET'
        ? member.send(`${url}?${new URLSearchParams(input)}`)
        : member.sendJson(method, url, input));
      return response.json();
    },
  };
}

export const codeOf = (promise: Promise<unknown>) =>
  promise.then(
    () => 'done',
    (error) => error.code,
  );
