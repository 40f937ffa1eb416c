// Submits case.json to the optimiser, waits for the job, and lists the front.
//   node optimise.js [HOST:PORT]
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { connect } from "./sisopt.js";

const optimiser = connect("OptimiserService", process.argv[2] ?? "127.0.0.1:50051");

// Sending one request id twice gives one job, so a retry is harmless.
let { job } = await optimiser.call("SubmitJob", {
  case: JSON.parse(readFileSync(new URL("case.json", import.meta.url))),
  requestId: randomUUID(),
});
for await (const update of optimiser.stream("WatchJob", { jobId: job.id })) job = update.job;
console.log(`job ${job.id} ${job.state} ${job.error}`.trim());

let pageToken = "";
do {
  const page = await optimiser.call("ListDesigns", { jobId: job.id, pageSize: 2, pageToken });
  for (const { name, pfdAvg, lifecycleCost } of page.designs) {
    console.log(`${name}: PFDavg ${pfdAvg.toExponential(3)}, cost ${lifecycleCost.toFixed(0)}`);
  }
  pageToken = page.nextPageToken;
} while (pageToken);
optimiser.close();
