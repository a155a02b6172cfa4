ARG BASE=python:3.11-slim-bookworm
# hadolint ignore=DL3006
FROM ${BASE}

ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/opt/kernels \
    MOMENTSCOPE_HOME=/data \
    MOMENTSCOPE_HOST=0.0.0.0

WORKDIR /app
COPY requirements.txt .
RUN python3 -m venv /opt/venv && pip install --no-cache-dir -r requirements.txt

COPY pyproject.toml README.md LICENSE app.py ./
COPY build_hook build_hook
COPY analytics analytics
COPY components components
COPY momentscope momentscope
COPY assets assets
# Anyone may write in /data, so that a new volume works under any --user.
RUN pip install --no-cache-dir --no-deps . \
    && rm -r build_hook analytics components momentscope assets \
    && useradd --create-home --uid 10001 momentscope \
    && install -d -o momentscope /opt/kernels \
    && install -d -o momentscope -m 1777 /data

USER 10001
RUN python -m momentscope.components.server.warm && chmod -R a+rX /opt/kernels

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import os, urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:%s/health' % os.environ.get('MOMENTSCOPE_PORT', '8050'), timeout=4)"]
CMD ["momentscope"]
