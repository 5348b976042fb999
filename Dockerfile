ARG BASE=python:3.12-slim

FROM $BASE AS build
WORKDIR /source
COPY requirements/serve.txt requirements/serve.txt
RUN python -m venv /opt/floorline \
    && /opt/floorline/bin/pip install --no-cache-dir --no-deps -r requirements/serve.txt
COPY pyproject.toml README.md ./
COPY estimators estimators
COPY floorline floorline
COPY service service
RUN /opt/floorline/bin/pip install --no-cache-dir --no-deps . \
    && /opt/floorline/bin/floorline compile \
    && chmod -R a+rX /opt/floorline

FROM $BASE
COPY --from=build /opt/floorline /opt/floorline
# Only /tmp has to be writable.
ENV PATH=/opt/floorline/bin:$PATH \
    FLOORLINE_HOST=0.0.0.0 \
    XDG_CACHE_HOME=/tmp/cache \
    MPLCONFIGDIR=/tmp/matplotlib \
    MALLOC_ARENA_MAX=2
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import os, urllib.request as r; port = os.environ.get('FLOORLINE_PORT', ''); r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:%s/readyz' % (port if port.isdecimal() else 8000))"]
CMD ["floorline", "serve"]
