export type { Times } from "../server/count-requests.js";
export type { Answer, Answers, Body } from "./answer.js";
export {
  binary,
  file,
  json,
  jsonContains,
  jsonTemplate,
  struct,
  templateFile,
  text,
  withRules,
  xml,
} from "./bodies.js";
export { async, complete, get, post } from "./events.js";
export {
  conditional,
  cookie,
  form,
  header,
  headers,
  jsonPath,
  method,
  query,
  target,
  uri,
  version,
  xpath,
} from "./fields.js";
export { and, type Field, type Matcher, not, or } from "./matcher.js";
export {
  attachment,
  cors,
  cycle,
  failover,
  fault,
  from,
  latency,
  limit,
  oneOf,
  playback,
  proxy,
  record,
  redirectTo,
  replay,
  seq,
  status,
} from "./responses.js";
export { httpServer, type MockBuilder, type ServerOptions, socketServer } from "./server.js";
export { data, event, sse } from "./sse.js";
export type { Stub } from "./stub.js";
export { type Template, template } from "./template.js";
export { atLeast, atMost, between, never, once, times, unexpected } from "./times.js";
export { upload } from "./upload.js";
