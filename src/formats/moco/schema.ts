// The JSON Schema of a contract file. The loader validates against it, and the build ships it for editors.

import { EVENT_DEFS } from "./contract/events.js";
import { EXCHANGE_SCHEMAS } from "./contract/exchange.js";
import { MESSAGE_SCHEMA } from "./contract/message.js";
import { MOUNT_SCHEMA } from "./contract/mount.js";
import { RESOURCE_DEFS } from "./contract/resource.js";
import { VERIFY_DEFS } from "./contract/verify.js";
import { WEBSOCKET_SCHEMA } from "./contract/websocket.js";
import { REQUEST } from "./request.js";
import { RESPONSE } from "./response.js";
import { type FormatSchema, object, ofTypes, oneOrList, ref, string } from "./schema-builders.js";

export const $defs: Record<string, FormatSchema> = {
  contract: object("A request and its response, or a message.", {
    $schema: string("The schema that editors use."),
    ...EXCHANGE_SCHEMAS,
    message: ref("message"),
    redirectTo: ref("text", "Answer 302 with this Location."),
    mount: MOUNT_SCHEMA,
    proxy: ref("proxy", "Pass all paths below `from` to another server."),
    resource: ref("resource", "A REST resource."),
    websocket: WEBSOCKET_SCHEMA,
    on: object("Calls that the mock makes.", {
      complete: oneOrList("event", "Calls to make once the answer is built."),
    }),
  }),
  setting: object(
    "One entry of a settings file.",
    {
      include: string("A contract file, or a glob."),
      context: string("A path to put before each uri."),
      file_root: string("The folder of the include and of the files that it names."),
      env: string("Load this entry only when -e names this environment, or none."),
      request: ref("request", "What every request must have as well."),
      response: ref("response", "What every response starts from."),
    },
    ["include"],
  ),
  request: object("What a request must have.", REQUEST.schemas),
  response: object("The answer.", RESPONSE.schemas),
  message: MESSAGE_SCHEMA,
  ...REQUEST.defs,
  ...RESPONSE.defs,
  ...EVENT_DEFS,
  ...RESOURCE_DEFS,
  ...VERIFY_DEFS,
};

const SHARED_DEFINITIONS = object("An entry that is no contract.", {
  $defs: ofTypes("object", "JSON Schemas that the rules of this file can refer to, as #/$defs/NAME."),
});

export const contractSchema: object = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "mocoz contracts",
  ...oneOrList("contract", "A list of contracts, or one."),
  // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
  then: { type: "array", items: { anyOf: [ref("contract"), SHARED_DEFINITIONS] } },
  $defs,
};
