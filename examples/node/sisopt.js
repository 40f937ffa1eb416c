// What the examples share: sisopt's .proto files, and a connection that is secured as sisctl's is.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const protos = fileURLToPath(new URL("../../proto", import.meta.url));

/** Every service and message of the package, by its full name. */
export const definitions = loadSync(["sisopt/v1/optimiser.proto", "sisopt/v1/events.proto"], {
  includeDirs: [protos],
  enums: String,
  longs: Number,
  // Fills in zeros, but leaves out an `optional` result that could not be computed.
  defaults: true,
});

/** The content of the file that an environment variable names, if it is set. */
export function fileFrom(variable) {
  return process.env[variable] ? readFileSync(process.env[variable]) : undefined;
}

/** `call` awaits one reply and `stream` iterates over many. */
export function connect(service, address) {
  const ca = fileFrom("SISCTL_TLS_CA_FILE");
  const token = fileFrom("SISCTL_TOKEN_FILE")?.toString().trim();
  const isLocal = /^(localhost|127\.0\.0\.1|\[::1\]):\d+$/.test(address);
  const credentials =
    ca || (token && !isLocal)
      ? grpc.credentials.createSsl(ca, fileFrom("SISCTL_TLS_KEY_FILE"), fileFrom("SISCTL_TLS_CERT_FILE"))
      : grpc.credentials.createInsecure();
  const metadata = new grpc.Metadata();
  if (token) metadata.set("authorization", `Bearer ${token}`);

  const Client = grpc.loadPackageDefinition(definitions).sisopt.v1[service];
  const client = new Client(address, credentials);
  const within = (seconds) => ({ deadline: Date.now() + 1000 * seconds });
  return {
    call: (method, request) => promisify(client[method]).call(client, request, metadata, within(60)),
    stream: (method, request) => client[method](request, metadata, within(3600)),
    close: () => client.close(),
  };
}
