# The ONNX server, for CPUs (target `onnx`) and for NVIDIA GPUs (target `onnx-cuda`, amd64 only).
# BASE_IMAGE needs glibc and Node 24. CUDA_IMAGE needs cuDNN 9 and the CUDA that onnxruntime was built with.
ARG BASE_IMAGE=node:24-bookworm-slim
ARG CUDA_IMAGE=nvidia/cuda:13.0.2-cudnn-runtime-ubuntu24.04

FROM ${BASE_IMAGE} AS library
WORKDIR /opt/slipway
COPY dist/node_modules node_modules
RUN cd node_modules/onnxruntime-node/bin/napi-v* && rm -r darwin \
    && find linux -mindepth 1 -maxdepth 1 ! -name "$(node -p process.arch)" -exec rm -r {} + \
    && mkdir /opt/slipway/bin && cd /opt/slipway/bin \
    && printf '#!/bin/sh\nexec node /opt/slipway/onnx-server.mjs "$@"\n' > slipway-onnx-server \
    && chmod +x slipway-onnx-server

FROM library AS cuda-library
# onnxruntime's CUDA provider comes from NuGet. With `skip` the image lacks it, and the server says so when it starts.
# The installer calls it cuda12 whatever its version.
ARG ONNXRUNTIME_NODE_INSTALL=cuda12
RUN node node_modules/onnxruntime-node/script/install.js && cp "$(command -v node)" bin/

FROM ${CUDA_IMAGE} AS onnx-cuda
COPY --from=cuda-library /opt/slipway /opt/slipway
# A base with another CUDA fails here, and not on a GPU node. The driver's own library comes only at run time.
RUN ! find /opt/slipway -name libonnxruntime_providers_cuda.so -exec ldd {} + \
    | grep 'not found' | grep -v 'libcuda\.so\|libonnxruntime'
COPY dist/onnx-server.js /opt/slipway/onnx-server.mjs
ENV PATH=/opt/slipway/bin:$PATH ONNX_HOST=0.0.0.0 ONNX_MODEL_PATH=/mnt/models ONNX_DEVICE=cuda
USER 1000:1000
CMD ["slipway-onnx-server"]

FROM ${BASE_IMAGE} AS onnx
COPY --from=library /opt/slipway /opt/slipway
COPY dist/onnx-server.js /opt/slipway/onnx-server.mjs
ENV PATH=/opt/slipway/bin:$PATH ONNX_HOST=0.0.0.0 ONNX_MODEL_PATH=/mnt/models
USER 1000:1000
CMD ["slipway-onnx-server"]
