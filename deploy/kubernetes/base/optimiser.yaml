apiVersion: apps/v1
kind: Deployment
metadata:
  name: sisopt-optimiser
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-optimiser}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sisopt-optimiser}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-optimiser}
      containers:
        - name: main
          command: [sisopt-optimiser]
          envFrom:
            - configMapRef: {name: sisopt-common}
            - configMapRef: {name: sisopt-grpc}
            - configMapRef: {name: sisopt-nats-client}
          env:
            - {name: SISOPT_MAX_RUNNING_JOBS, value: "2"}
          ports:
            - {name: grpc, containerPort: 50051}
          resources:
            # Each running search takes up to about 2 GB, or 4 GB for the largest cases.
            requests: {cpu: "1", memory: 4Gi}
            limits: {memory: 9Gi}
          volumeMounts:
            - {name: grpc, mountPath: /etc/sisopt/grpc, readOnly: true}
            - {name: nats-client, mountPath: /etc/sisopt/nats-client, readOnly: true}
      volumes:
        - name: grpc
          secret: {secretName: sisopt-grpc, defaultMode: 288}  # 0440
        - name: nats-client
          secret: {secretName: sisopt-nats-client, defaultMode: 288}  # 0440
---
apiVersion: v1
kind: Service
metadata:
  name: sisopt-optimiser
spec:
  # Headless: gRPC clients spread their calls over the pods themselves.
  clusterIP: None
  selector: {app.kubernetes.io/name: sisopt-optimiser}
  ports:
    - {name: grpc, port: 50051, appProtocol: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sisopt-optimiser
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-optimiser}
