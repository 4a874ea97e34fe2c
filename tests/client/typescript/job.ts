import type { paths } from "./api";

type Json<Path extends "/v1/jobs" | "/v1/instances"> =
  paths[Path]["post"]["requestBody"]["content"]["application/json"];

export const instance: Json<"/v1/instances"> = {
  schools: [{ id: "A", capacity: 1 }],
  students: [{ id: "s1", options: [{ school: "A" }] }],
};

export const jobs: Json<"/v1/jobs">[] = [
  { instance_id: "id", budget: 100 },
  { instance_id: "id", budget: 100, rules: { max_extra: 30 }, objective: { goal: "places" } },
  { instance_id: "id", target: { placed: 80 } },
  { instance_id: "id", kind: "match" },
  // @ts-expect-error The types must still be able to refuse.
  { instance_id: "id", budget: "100" },
];
