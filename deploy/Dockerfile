# One image for every process, NATS included. From the top of the repository:
#   docker build -f deploy/Dockerfile -t sisopt:0.1.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY deploy/requirements.txt deploy/requirements-build.txt ./
RUN python -m venv /opt/build \
 && /opt/build/bin/pip install --no-cache-dir --require-hashes --only-binary :all: -r requirements-build.txt \
 && python -m venv /opt/sisopt \
 && /opt/sisopt/bin/pip install --no-cache-dir --require-hashes --only-binary :all: -r requirements.txt
COPY pyproject.toml README.md ./
COPY shared shared
COPY services services
COPY client client
COPY examples examples
RUN /opt/build/bin/hatchling build --target wheel \
 && /opt/sisopt/bin/pip install --no-cache-dir --no-index --no-deps dist/*.whl \
 && /opt/sisopt/bin/pip check

FROM python:3.11-slim-bookworm
COPY --from=build /opt/sisopt /opt/sisopt
# A new Docker volume takes its owner from this folder.
RUN install -d -o 10001 -g 10001 /var/lib/nats
# The libraries would start a thread for each of the host's cores, whatever the container's share.
ENV PATH=/opt/sisopt/bin:$PATH HOME=/tmp OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 10001:10001
WORKDIR /tmp
CMD ["sisctl", "--help"]
