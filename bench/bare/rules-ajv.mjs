// What one would write by hand for the large answer: fetch, JSON.parse and ajv.
import { Ajv } from "ajv";
import addFormats from "ajv-formats";

const properties = {
  id: { type: "number" },
  name: { type: "string" },
  price: { type: "number" },
  at: { type: "string", format: "date-time" },
};
const items = { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
const validate = addFormats(new Ajv()).compile({ type: "array", items });
if (!validate(JSON.parse(await (await fetch(process.argv[2])).text()))) process.exitCode = 1;
