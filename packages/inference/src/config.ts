/** A model's configuration in Triton's terms, which `tritonclient` and its tools ask for. */
import { isRecord } from './json.ts';
import { signatureOf, type TensorMetadata } from './metadata.ts';

/** In the order of their numbers in gRPC. */
const CONFIG_TYPES = 'INVALID BOOL UINT8 UINT16 UINT32 UINT64 INT8 INT16 INT32 INT64 FP16 FP32 FP64 STRING BF16'
  .split(' ')
  .map((name) => `TYPE_${name}`);

interface ConfigTensor {
  name: string;
  data_type: string;
  dims: number[];
}

export interface ModelConfig {
  name: string;
  platform: string;
  backend: string;
  max_batch_size: number;
  input: ConfigTensor[];
  output: ConfigTensor[];
  model_transaction_policy?: { decoupled?: boolean };
}

function configTensor({ name, datatype, shape }: TensorMetadata): ConfigTensor {
  return { name, data_type: `TYPE_${datatype === 'BYTES' ? 'STRING' : datatype}`, dims: shape };
}

/** With `max_batch_size` 0 the dims are whole shapes, and a caller may send any number of rows that they allow. */
export function configFromMetadata(name: string, metadata: unknown): ModelConfig {
  const { inputs, outputs } = signatureOf(metadata);
  const platform = isRecord(metadata) && typeof metadata.platform === 'string' ? metadata.platform : '';
  const tensors = { input: inputs.map(configTensor), output: outputs.map(configTensor) };
  return { name, platform, backend: '', max_batch_size: 0, ...tensors };
}

/** For the message `ConfigResponse`. */
export function writeConfig(config: ModelConfig): object {
  const write = ({ name, data_type, dims }: ConfigTensor): object => ({
    name,
    dataType: Math.max(0, CONFIG_TYPES.indexOf(data_type)),
    dims,
  });
  const { name, platform, backend, max_batch_size: maxBatchSize, input, output } = config;
  const transactionPolicy = { yes: config.model_transaction_policy?.decoupled === true };
  return {
    config: {
      name,
      platform,
      backend,
      maxBatchSize,
      input: input.map(write),
      output: output.map(write),
      transactionPolicy,
    },
  };
}
