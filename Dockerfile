# Any Debian-like image with Python 3.11 and its venv module will do as the base.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS common
ENV PATH=/opt/voterviz/bin:$PATH \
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
COPY deploy/entrypoint.py /opt/voterviz/
RUN pip install --no-cache-dir --no-compile --no-deps /source \
    && pip check \
    && pip uninstall --yes pip setuptools \
    && python /opt/voterviz/entrypoint.py --build \
    && chmod -R a+rX /opt/voterviz/cache /opt/voterviz/entrypoint.py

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
    CMD ["python", "-Sc", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.getenv('VOTERVIZ_PORT') or os.getenv('PORT') or 5006)); c.request('GET', '/liveness'); assert c.getresponse().status == 200"]
ENTRYPOINT ["python", "/opt/voterviz/entrypoint.py"]
CMD ["serve"]
