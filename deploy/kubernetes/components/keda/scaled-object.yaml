apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: sisopt-worker
spec:
  scaleTargetRef: {name: sisopt-worker}
  # Not 0: somebody who waits for one roster should not wait for a pod.
  minReplicaCount: 1
  maxReplicaCount: 16
  triggers:
    - type: nats-jetstream
      name: interactive
      metadata:
        natsServerMonitoringEndpoint: sisopt-nats.sisopt.svc:8222
        account: $G
        stream: SISOPT_ROSTER_TASKS
        consumer: rosters-interactive
        lagThreshold: "2"
    - type: nats-jetstream
      name: background
      metadata:
        natsServerMonitoringEndpoint: sisopt-nats.sisopt.svc:8222
        account: $G
        stream: SISOPT_ROSTER_TASKS
        consumer: rosters-background
        lagThreshold: "4"
