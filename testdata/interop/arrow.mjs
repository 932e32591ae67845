// Reads the exported Arrow files and the cache's own with apache-arrow, and holds
// their means against rtolab's.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { tableFromIPC } from "apache-arrow";

const open = (path) => tableFromIPC(readFileSync(path));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const [header, ...rows] = readFileSync("results/elliptic/posterior.csv", "utf8").trim().split("\n").map((line) => line.split(","));
const draws = open("results/elliptic/point0_draws.arrow");
const proposals = open("results/elliptic/point0_proposals.arrow");
assert.equal(rows.length, 81);
assert.equal(draws.numRows, 3 * 601);
assert.deepEqual([draws.get(601)[".chain"], draws.get(601)[".iteration"]], [2, 1]);
assert.ok(draws.getChild("lp__").toArray().every((lp) => lp < 0));

const weights = proposals.getChild("log_weight__").toArray().map(Math.exp);
for (const row of rows) {
  const name = row[header.indexOf("name")];
  const near = (found, column) => assert.ok(Math.abs(found - row[header.indexOf(column)]) < 1e-11, `${column} of ${name}`);
  near(sum(draws.getChild(name).toArray()) / draws.numRows, "mean");
  near(sum(proposals.getChild(name).toArray().map((x, i) => x * weights[i])) / sum(weights), "weighted_mean");
}

// Every table in the cache opens, and the first batch holds the first proposal.
const files = readdirSync(".rtolab-cache", { recursive: true }).filter((path) => path.endsWith(".arrow"));
assert.ok(files.length > 30);
files.forEach((path) => open(`.rtolab-cache/${path}`).toArray());
const key = JSON.parse(readFileSync("results/elliptic/manifest.json")).points[0].chains[0].batches[0];
const batch = files.find((path) => path.includes(key.slice(2)) && path.endsWith("draws.arrow"));
assert.equal(open(`.rtolab-cache/${batch}`).get(0).values.get(0), proposals.get(0)["kappa[1]"]);
