import { UV_VERSION } from '@slipway/compute/python/uv';

/** Slipway's images. Each name is a target of the Dockerfile beside it. */
export const dockerfiles = {
  platform: 'platform',
  runner: 'runner',
  python: 'python',
  sklearn: 'python',
  java: 'python',
  onnx: 'onnx',
  'onnx-cuda': 'onnx',
};
export type ImageName = keyof typeof dockerfiles;

/** The arguments of `build`, which Docker, Podman and Buildah read alike. */
export function buildArguments(name: ImageName, address: string, buildArgs: string[]): string[] {
  return [
    ...['--file', `infra/images/${dockerfiles[name]}.Dockerfile`, '--target', name, '--tag', address],
    ...[...(dockerfiles[name] === 'python' ? [`UV_VERSION=${UV_VERSION}`] : []), ...buildArgs].flatMap((pair) => [
      '--build-arg',
      pair,
    ]),
    '.',
  ];
}
