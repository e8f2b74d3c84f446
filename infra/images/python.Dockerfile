# The default image for jobs (target `python`) and the scikit-learn runtime (target `sklearn`). Both install the same
# locked requirements as local compute does, so a model trained on either compute loads on both.
# Each keeps uv, with which the runner builds any other environment. The target `java` is for Spark.
# BASE_IMAGE needs apt, with a python3 from 3.10 to 3.12.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS interpreter
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates libgomp1 python3 python3-venv \
    && rm -rf /var/lib/apt/lists/* \
    && (getent passwd 1000 || useradd --uid 1000 --user-group --create-home slipway)

FROM interpreter AS installer
ARG PIP_INDEX_URL
ARG UV_VERSION
RUN python3 -m venv /opt/venv && /opt/venv/bin/pip install --no-cache-dir "uv${UV_VERSION:+==$UV_VERSION}"
ENV PATH=/opt/venv/bin:$PATH UV_NO_CACHE=1 UV_COMPILE_BYTECODE=1 UV_DEFAULT_INDEX=${PIP_INDEX_URL:-https://pypi.org/simple}

FROM installer AS python-packages
COPY packages/core/src/runtimes/catalog/python-image.json /tmp/
RUN python -c 'import json; print(*json.load(open("/tmp/python-image.json"))["requirements"], sep="\n")' \
    | uv pip install --python /opt/venv -r -

FROM installer AS sklearn-packages
COPY packages/core/src/runtimes/catalog/sklearn.json /tmp/
RUN python -c 'import json; print(*json.load(open("/tmp/sklearn.json"))["environment"]["requirements"], sep="\n")' \
    | uv pip install --python /opt/venv -r -

FROM interpreter AS sklearn
COPY --from=sklearn-packages /opt/venv /opt/venv
ENV PATH=/opt/venv/bin:/usr/local/bin:/usr/bin:/bin LANG=C.UTF-8
USER 1000:1000

FROM interpreter AS java
RUN mkdir -p /usr/share/man/man1 && apt-get update \
    && apt-get install -y --no-install-recommends default-jre-headless procps && rm -rf /var/lib/apt/lists/*
COPY --from=installer /opt/venv/bin/uv /usr/local/bin/uv
ENV LANG=C.UTF-8
USER 1000:1000

FROM interpreter AS python
COPY --from=python-packages /opt/venv /opt/venv
ENV PATH=/opt/venv/bin:/usr/local/bin:/usr/bin:/bin LANG=C.UTF-8
USER 1000:1000
CMD ["python"]
