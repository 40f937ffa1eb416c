apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sisopt

resources:
  - namespace.yaml
  - nats.yaml
  - optimiser.yaml
  - reliability.yaml
  - scheduling.yaml
  - costing.yaml
  - worker.yaml
  - network-policies.yaml

labels:
  - pairs:
      app.kubernetes.io/part-of: sisopt
    includeTemplates: true

images:
  - name: sisopt
    newTag: 0.1.0

configMapGenerator:
  - name: sisopt-common
    envs: [common.env]
  - name: sisopt-grpc
    envs: [grpc.env]
  - name: sisopt-nats-client
    envs: [nats-client.env]
    literals:
      - SISOPT_NATS_URL=tls://sisopt-nats-0.sisopt-nats:4222,tls://sisopt-nats-1.sisopt-nats:4222,tls://sisopt-nats-2.sisopt-nats:4222
      - SISOPT_NATS_REPLICAS=3
  - name: sisopt-nats
    files: [nats.conf, nats-cluster.conf]

patches:
  - path: every-pod.yaml
    target:
      kind: Deployment|StatefulSet
  - path: every-deployment.yaml
    target:
      kind: Deployment
