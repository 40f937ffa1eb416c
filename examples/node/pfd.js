// The PFDavg of one valve and of two, from the reliability service.
//   node pfd.js [HOST:PORT]
import { connect } from "./sisopt.js";

const reliability = connect("ReliabilityService", process.argv[2] ?? "127.0.0.1:50052");

const subsystems = [1, 2].map((channels) => ({
  architecture: { required: 1, channels },
  duRatePerHour: 2e-6,
  beta: 0.1,
  testIntervalHours: 8760,
  policy: "TEST_POLICY_PARALLEL",
}));
const reply = await reliability.call("EvaluateSubsystems", { subsystems });

reply.subsystems.forEach(({ pfdAvg }, index) => {
  console.log(`1oo${index + 1}: PFDavg ${pfdAvg.toExponential(3)}`);
});
reliability.close();
