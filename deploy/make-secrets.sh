#!/bin/sh
# Makes a deployment's tokens, passwords and certificates. Each subfolder is one Secret.
set -eu

if [ $# -lt 1 ] || [ "${1#-}" != "$1" ]; then
    echo "usage: $0 NEW_FOLDER [HOST...]" >&2
    echo "Each HOST is a further name or IP address by which callers reach sisopt." >&2
    exit 2
fi
folder=$1
shift
if [ -e "$folder" ]; then
    echo "$0: $folder exists; its secrets may be in use, so name a new folder" >&2
    exit 2
fi

outside="DNS:localhost,IP:127.0.0.1"
for host in "$@"; do
    case $host in
        "" | *[!A-Za-z0-9.:*-]*) echo "$0: '$host' is not a host name or address" >&2; exit 2 ;;
        *:*) outside="$outside,IP:$host" ;;
        *[!0-9.]*) outside="$outside,DNS:$host" ;;
        *) outside="$outside,IP:$host" ;;
    esac
done

# Containers run as another user and must read the files, so the top folder does the guarding.
umask 022
mkdir -m 700 "$folder"
trap 'echo "$0: openssl failed; nothing was kept" >&2; rm -r "$folder"' EXIT

quietly() {
    output=$("$@" 2>&1) || { echo "$output" >&2; return 1; }
}

# certify OUT_FOLDER NAME ALT_NAMES: a key and a certificate from an authority of its own.
# The authority's key is thrown away, so it can never vouch for anyone else.
certify() (
    cd "$1"
    cat > openssl.cnf <<END
[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical,CA:TRUE
keyUsage = critical,keyCertSign
subjectKeyIdentifier = hash
[holder]
basicConstraints = critical,CA:FALSE
keyUsage = critical,digitalSignature
extendedKeyUsage = serverAuth,clientAuth
authorityKeyIdentifier = keyid
subjectAltName = $3
END
    for key in ca.key tls.key; do
        quietly openssl ecparam -name prime256v1 -genkey -noout -out $key
    done
    quietly openssl req -config openssl.cnf -x509 -new -sha256 -key ca.key -days 825 \
        -subj "/CN=$2 authority" -extensions authority -out ca.crt
    quietly openssl req -config openssl.cnf -new -key tls.key -subj "/CN=$2" -out tls.csr
    quietly openssl x509 -req -sha256 -in tls.csr -CA ca.crt -CAkey ca.key -days 825 \
        -set_serial "0x$(openssl rand -hex 16)" -extfile openssl.cnf -extensions holder -out tls.crt
    rm openssl.cnf ca.key tls.csr
    chmod 644 tls.key
)

names() {
    for name in "$@"; do
        printf 'DNS:%s,DNS:%s.sisopt.svc,' "$name" "$name"
    done
    echo "$outside"
}

(
    cd "$folder"
    mkdir grpc nats-server nats-client caller
    certify grpc sisopt \
        "$(names sisopt-optimiser sisopt-reliability sisopt-scheduling sisopt-costing)"
    certify nats-server sisopt-nats \
        "$(names sisopt-nats sisopt-nats-0.sisopt-nats sisopt-nats-1.sisopt-nats sisopt-nats-2.sisopt-nats)"
    cp grpc/ca.crt caller/ca.crt
    cp nats-server/ca.crt nats-client/ca.crt
    cp nats-server/ca.crt caller/nats-ca.crt

    for secret in grpc/tokens caller/token nats-client/password caller/nats-password; do
        openssl rand -hex 32 > $secret
    done
    # The services call each other with the first token, and accept both.
    cat caller/token >> grpc/tokens
    cat > nats-server/passwords.conf <<END
SISOPT_PASSWORD: "$(cat nats-client/password)"
EVENTS_PASSWORD: "$(cat caller/nats-password)"
END
)
trap - EXIT
echo "Made $folder. The certificates last 825 days. Give callers $folder/caller."
