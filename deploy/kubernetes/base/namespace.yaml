apiVersion: v1
kind: Namespace
metadata:
  name: sisopt
  labels:
    pod-security.kubernetes.io/enforce: restricted
