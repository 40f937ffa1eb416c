// A year's roster for one crew on site, and two in the week of the proof tests, from
// the scheduling service.
//   node roster.js [HOST:PORT]
import { readFileSync } from "node:fs";
import { connect } from "./sisopt.js";

const scheduling = connect("SchedulingService", process.argv[2] ?? "127.0.0.1:50053");
const { workforce, lifecycle } = JSON.parse(readFileSync(new URL("case.json", import.meta.url)));

const request = { demands: [{ crews: [2, ...Array(51).fill(1)] }], workforce, lifecycle };
for await (const { roster } of scheduling.stream("SolveRosters", request)) {
  console.log(roster.reason || `${roster.staff} people, cost ${roster.cost.toFixed(0)}`);
  for (const { name, trips } of roster.employees) {
    const weeks = trips.map((trip) => `${trip.startWeek}+${trip.weeks}`);
    console.log(`${name} (start week+weeks): ${weeks.join(" ")}`);
  }
}
scheduling.close();
