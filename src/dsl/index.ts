export type { Times } from "../server/count-requests.js";
export type { Answer, Answers, Body } from "./answer.js";
export { type Template, template } from "./answer.js";
export {
  binary,
  file,
  graphql,
  json,
  jsonContains,
  jsonTemplate,
  struct,
  templateFile,
  text,
  upload,
  withRules,
  xml,
} from "./bodies.js";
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
  data,
  event,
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
  sse,
  status,
} from "./responses.js";
export { httpServer, type MockBuilder, type ServerOptions, socketServer } from "./server.js";
export type { Stub } from "./stub.js";
export { async, complete, get, post } from "./stub.js";
export { atLeast, atMost, between, never, once, times, unexpected } from "./times.js";
