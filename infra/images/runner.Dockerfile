# The runner, with a Node that brings its own loader and libraries, so that it starts in any image: glibc, musl or none.
# BASE_IMAGE needs apt and Node 24.
ARG BASE_IMAGE=node:24-bookworm-slim

FROM ${BASE_IMAGE} AS relink
RUN apt-get update && apt-get install -y --no-install-recommends binutils patchelf
WORKDIR /slipway/runner
# An RPATH, unlike a RUNPATH, wins over the LD_LIBRARY_PATH of the image that it lands in.
RUN cp "$(command -v node)" node && strip node \
    && mkdir lib && cp -L $(ldd node | grep -o '/[^ ]*') lib/ \
    && patchelf --set-interpreter "$PWD/lib/$(basename "$(patchelf --print-interpreter node)")" node \
    && patchelf --force-rpath --set-rpath "$PWD/lib" node \
    && ./node --version

FROM scratch AS runner
COPY --from=relink /slipway/runner /slipway/runner
COPY dist/runner.js /slipway/runner/runner.mjs
COPY dist/adapters /slipway/runner/adapters
USER 1000:1000
ENTRYPOINT ["/slipway/runner/node", "/slipway/runner/runner.mjs"]
