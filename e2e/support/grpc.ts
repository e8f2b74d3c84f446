import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { graphql } from '@slipway/client';
import { decodeMessage, encodeMessage } from '@slipway/inference/grpc/schema';
import type { Platform } from './platform.ts';

const Address = graphql(
  'query ($project: String!, $name: String!) { project(name: $project) { deployment(name: $name) { grpcAddress } } }',
);

export async function grpcAddressOf({ client }: Platform, project: string, name: string): Promise<string> {
  return (await client.request(Address, { project, name })).project.deployment.grpcAddress;
}

/** Calls `ModelInfer` at the address that the API gives. */
export async function inferOverGrpc(platform: Platform, project: string, message: { modelName: string }) {
  const address = await grpcAddressOf(platform, project, message.modelName);
  const client = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  const metadata = new Metadata();
  metadata.set('slipway-project', project);
  metadata.set('authorization', `Bearer ${platform.token}`);
  return new Promise((resolve, reject) => {
    client.makeUnaryRequest(
      '/inference.GRPCInferenceService/ModelInfer',
      (request) => encodeMessage('InferRequest', request),
      (bytes) => decodeMessage('InferResponse', bytes),
      message,
      metadata,
      (error, reply) => (error ? reject(error) : resolve(reply)),
    );
  }).finally(() => client.close());
}
