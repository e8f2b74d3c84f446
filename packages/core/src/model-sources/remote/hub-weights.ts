/** A repository often holds the same weights once for each framework, and its loaders read only the safetensors. */
import { ancestorsOf, splitPath } from '@slipway/specs';

const SAFETENSORS = /^(model|diffusion_pytorch_model)([.-].+)?\.safetensors$/;
const ADAPTER = 'adapter_model';
const OTHER_FORMATS = [
  /^(diffusion_)?pytorch_model([.-].+)?\.bin(\.index\b.*\.json)?$/,
  /^(tf_model|(diffusion_)?flax_model)([.-].+)?\.(h5|msgpack)(\.index\.json)?$/,
  /^(rust_model\.ot|model\.ckpt\b.*|openvino_model\b.*)$/,
  /\.(onnx|onnx_data|tflite|gguf|mlmodel)$/,
];
const EXPORT_FOLDERS = ['onnx', 'openvino', 'coreml', 'original'];

/** Judged folder by folder: a part of a model that has no safetensors keeps what it has. */
export function withoutDuplicateWeights<File extends { path: string }>(files: File[]): File[] {
  const paths = new Set(files.map(({ path }) => path));
  const parts = files.map(({ path }) => splitPath(path));
  const covered = new Set(parts.filter(({ name }) => SAFETENSORS.test(name)).map(({ folder }) => folder));
  function isDuplicate(path: string): boolean {
    const { folder, name } = splitPath(path);
    if (name === `${ADAPTER}.bin`) return paths.has(path.replace(/bin$/, 'safetensors'));
    if (covered.has(folder) && OTHER_FORMATS.some((pattern) => pattern.test(name))) return true;
    return ancestorsOf(path)
      .map(splitPath)
      .some((above) => EXPORT_FOLDERS.includes(above.name) && covered.has(above.folder));
  }
  return files.filter(({ path }) => !isDuplicate(path));
}
