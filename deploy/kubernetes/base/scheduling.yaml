apiVersion: apps/v1
kind: Deployment
metadata:
  name: sisopt-scheduling
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-scheduling}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sisopt-scheduling}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-scheduling}
      containers:
        - name: main
          command: [sisopt-scheduling]
          envFrom:
            - configMapRef: {name: sisopt-common}
            - configMapRef: {name: sisopt-grpc}
            - configMapRef: {name: sisopt-nats-client}
          ports:
            - {name: grpc, containerPort: 50051}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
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
  name: sisopt-scheduling
spec:
  # Headless: gRPC clients spread their calls over the pods themselves.
  clusterIP: None
  selector: {app.kubernetes.io/name: sisopt-scheduling}
  ports:
    - {name: grpc, port: 50051, appProtocol: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sisopt-scheduling
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-scheduling}
