# sisopt on one host. It shares its settings with kubernetes/base.
#   deploy/make-secrets.sh deploy/secrets
#   docker build -f deploy/Dockerfile -t sisopt:0.1.0 .
#   docker compose -f deploy/compose.yaml up --wait
name: sisopt

x-container: &container
  image: sisopt:0.1.0
  pull_policy: never
  init: true
  restart: unless-stopped
  stop_grace_period: 60s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - |
        from sisopt.runtime.rpc import Credentials, is_serving, open_channel
        raise SystemExit(not is_serving(open_channel("127.0.0.1:8081", Credentials())))
    interval: 10s
    timeout: 10s
    start_period: 60s

# Without create_host_path: false, a missing folder would be mounted as an empty one.
# Under SELinux, `z` lets several containers read it.
x-grpc-secret: &grpc-secret
  type: bind
  source: ./secrets/grpc
  target: /etc/sisopt/grpc
  read_only: true
  bind: {create_host_path: false, selinux: z}

x-nats-secret: &nats-secret
  <<: *grpc-secret
  source: ./secrets/nats-client
  target: /etc/sisopt/nats-client

services:
  sisopt-optimiser:
    <<: *container
    command: [sisopt-optimiser]
    env_file:
      - kubernetes/base/common.env
      - kubernetes/base/grpc.env
      - kubernetes/base/nats-client.env
    environment: &nats-address
      SISOPT_NATS_URL: tls://sisopt-nats:4222
    volumes: [*grpc-secret, *nats-secret]
    ports: ["127.0.0.1:50051:50051"]
    mem_limit: 9g

  sisopt-reliability:
    <<: *container
    command: [sisopt-reliability]
    env_file: [kubernetes/base/common.env, kubernetes/base/grpc.env]
    volumes: [*grpc-secret]
    ports: ["127.0.0.1:50052:50051"]
    mem_limit: 2g

  sisopt-scheduling:
    <<: *container
    command: [sisopt-scheduling]
    env_file:
      - kubernetes/base/common.env
      - kubernetes/base/grpc.env
      - kubernetes/base/nats-client.env
    environment: *nats-address
    volumes: [*grpc-secret, *nats-secret]
    ports: ["127.0.0.1:50053:50051"]
    mem_limit: 1g

  sisopt-costing:
    <<: *container
    command: [sisopt-costing]
    env_file: [kubernetes/base/common.env, kubernetes/base/grpc.env]
    volumes: [*grpc-secret]
    ports: ["127.0.0.1:50054:50051"]
    mem_limit: 512m

  sisopt-worker:
    <<: *container
    command: [sisopt-worker]
    env_file: [kubernetes/base/common.env, kubernetes/base/nats-client.env]
    environment: *nats-address
    volumes: [*nats-secret]
    deploy: {replicas: 2}
    mem_limit: 2g

  sisopt-nats:
    <<: *container
    command: [nats-server, --config, /etc/sisopt/nats/nats.conf]
    volumes:
      - <<: *grpc-secret
        source: ./kubernetes/base/nats.conf
        target: /etc/sisopt/nats/nats.conf
      - <<: *grpc-secret
        source: ./secrets/nats-server
        target: /etc/sisopt/nats-server
      - {type: volume, source: jobs, target: /var/lib/nats}
    ports: ["127.0.0.1:4222:4222"]
    mem_limit: 2g
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          from urllib.request import ProxyHandler, build_opener
          build_opener(ProxyHandler({})).open("http://127.0.0.1:8222/healthz")
      interval: 10s
      timeout: 10s
      start_period: 60s

volumes:
  jobs:
