apiVersion: apps/v1
kind: Deployment
metadata:
  name: sisopt-reliability
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-reliability}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sisopt-reliability}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-reliability}
      containers:
        - name: main
          command: [sisopt-reliability]
          envFrom:
            - configMapRef: {name: sisopt-common}
            - configMapRef: {name: sisopt-grpc}
          ports:
            - {name: grpc, containerPort: 50051}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: grpc, mountPath: /etc/sisopt/grpc, readOnly: true}
      volumes:
        - name: grpc
          secret: {secretName: sisopt-grpc, defaultMode: 288}  # 0440
---
apiVersion: v1
kind: Service
metadata:
  name: sisopt-reliability
spec:
  # Headless: gRPC clients spread their calls over the pods themselves.
  clusterIP: None
  selector: {app.kubernetes.io/name: sisopt-reliability}
  ports:
    - {name: grpc, port: 50051, appProtocol: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sisopt-reliability
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-reliability}
