// Prints the designs that running searches meet, with a plain NATS client, until Ctrl-C.
//   node candidates.js [HOST:PORT]
// A secured server needs NATS_USER, NATS_PASSWORD_FILE and NATS_CA_FILE.
import { connect } from "@nats-io/transport-node";
import { definitions, fileFrom } from "./sisopt.js";

const nats = await connect({
  servers: process.argv[2] ?? "localhost:4222",
  user: process.env.NATS_USER,
  pass: fileFrom("NATS_PASSWORD_FILE")?.toString().trim(),
  tls: process.env.NATS_CA_FILE ? { caFile: process.env.NATS_CA_FILE } : undefined,
});
const events = nats.subscribe("sisopt.v1.jobs.*.candidates");
await nats.flush();
console.log("listening");

for await (const message of events) {
  const event = definitions["sisopt.v1.CandidatesEvent"].deserialize(Buffer.from(message.data));
  for (const { pfdAvg, lifecycleCost, costIsBound } of event.candidates) {
    const cost = `${costIsBound ? "at least " : ""}${lifecycleCost.toFixed(0)}`;
    console.log(`job ${event.jobId}: PFDavg ${pfdAvg.toExponential(3)}, cost ${cost}`);
  }
}
