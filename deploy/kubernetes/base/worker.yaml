apiVersion: apps/v1
kind: Deployment
metadata:
  name: sisopt-worker
spec:
  # The autoscaler owns `replicas`.
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sisopt-worker}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-worker}
      containers:
        - name: main
          command: [sisopt-worker]
          envFrom:
            - configMapRef: {name: sisopt-common}
            - configMapRef: {name: sisopt-nats-client}
          resources:
            # A worker solves one roster at a time, on one core.
            requests: {cpu: "1", memory: 256Mi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: nats-client, mountPath: /etc/sisopt/nats-client, readOnly: true}
      volumes:
        - name: nats-client
          secret: {secretName: sisopt-nats-client, defaultMode: 288}  # 0440
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sisopt-worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-worker}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: sisopt-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: sisopt-worker}
  minReplicas: 2
  maxReplicas: 16
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
