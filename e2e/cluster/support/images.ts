export const IMAGE_REPOSITORY = 'localhost/slipway';
export const IMAGE_TAG = 'test';

/** Beside Slipway's own images there are `pause`, and `bare`, which has a static shell and nothing else. */
export const imageAddress = (name: string): string => `${IMAGE_REPOSITORY}/${name}:${IMAGE_TAG}`;

/** Only the throwaway cluster has it. */
export const PRIVATE_REGISTRY = {
  host: '10.244.0.1:5000',
  username: 'puller',
  password: 'for-tests-only',
  image: '10.244.0.1:5000/private/bare:test',
};
