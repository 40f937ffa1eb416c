# Merged into the services and the workers. gRPC probes speak no TLS, hence the port of their own.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      containers:
        - name: main
          ports:
            - {name: health, containerPort: 8081}
            - {name: metrics, containerPort: 9090}
          startupProbe:
            grpc: {port: 8081, service: liveness}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 60
          # Does not depend on NATS or on other services, so their outage restarts nothing.
          livenessProbe:
            grpc: {port: 8081, service: liveness}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            grpc: {port: 8081}
            periodSeconds: 5
            timeoutSeconds: 5
