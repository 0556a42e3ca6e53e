# Any Debian-like image with Python 3.11 and its venv module will do as the base.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS common
# Kernels are compiled for the plainest CPU of this architecture. They are then safe on any other,
# and numba, which files its cache by CPU, finds them there too.
ENV PATH=/opt/voterviz/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    NUMBA_CPU_FEATURES="" \
    NUMBA_CACHE_DIR=/tmp/voterviz/numba \
    MPLCONFIGDIR=/tmp/voterviz/matplotlib

FROM common AS build
COPY deploy/requirements.txt /source/
RUN python3 -m venv /opt/voterviz \
    && pip install --no-cache-dir --no-compile --no-deps -r /source/requirements.txt \
    && cd /opt/voterviz/lib/python3*/site-packages \
    && rm -rf bokeh/server/static/lib \
    && find . -type d -name tests -prune -exec rm -rf {} + \
    && find . -type f \( -name '*.js.map' -o -name '*.d.ts' \) -delete
COPY pyproject.toml README.md /source/
COPY assets /source/assets
COPY voterviz /source/voterviz
# The warm-up compiles the kernels, lists the fonts, and byte-compiles just the modules in use.
RUN pip install --no-cache-dir --no-compile --no-deps /source \
    && pip check \
    && pip uninstall --yes pip setuptools \
    && python -c "import voterviz.cli.actions, voterviz.server.site, voterviz.server.warmup as w; w.warm_up(); w.compile_kernels(beyond=True)" \
    && mv /tmp/voterviz /opt/voterviz/cache \
    && chmod -R a+rX /opt/voterviz/cache
COPY deploy/entrypoint.sh /opt/voterviz/

FROM common
COPY --from=build /opt/voterviz /opt/voterviz
ENV VOTERVIZ_ADDRESS=0.0.0.0 \
    HOME=/tmp \
    MALLOC_ARENA_MAX=2 \
    PYTHONUNBUFFERED=1
# A named volume that is mounted here takes this owner.
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /tmp
EXPOSE 5006
HEALTHCHECK --interval=10s --timeout=8s --start-period=60s \
    CMD ["python", "-Sc", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ.get('VOTERVIZ_PORT') or 5006)); c.request('GET', '/liveness'); assert c.getresponse().status == 200"]
ENTRYPOINT ["sh", "/opt/voterviz/entrypoint.sh"]
CMD ["serve"]
