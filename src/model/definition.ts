// The types of contracts as they are written in a file. docs/contracts.md describes each key.
import type { RulesDefinition } from "./rule.js";

export type ScalarDefinition = string | number | boolean;
export type DurationDefinition = number | string | { duration: number | string; unit?: string };
export type BooleanDefinition = boolean | string;

export type OperatorName = "eq" | "match" | "startsWith" | "endsWith" | "contain" | "exist" | "path" | "mediaType";
export type ValueDefinition = ScalarDefinition | Partial<Record<OperatorName, ScalarDefinition>>;
export type BodyValueDefinition = ValueDefinition | { json?: unknown; xml?: string };

export interface UploadDefinition {
  filename?: ValueDefinition;
  contentType?: ValueDefinition;
  text?: string;
  file?: string;
  base64?: string;
}

export type WithinSource = "segments" | "queries" | "headers" | "cookies" | "forms" | "json_paths" | "xpaths" | "parts";
export type WithinDefinition = Partial<Record<WithinSource, Record<string, RequestDefinition | RequestDefinition[]>>>;
export type DateDefinition = Partial<Record<"before" | "after" | "on" | "format" | "truncate", string>>;

export interface GraphqlDefinition {
  query?: string;
  file?: string;
  operationName?: string;
  variables?: Record<string, unknown>;
  match?: RulesDefinition;
}

export interface RequestDefinition {
  uri?: ValueDefinition;
  target?: ValueDefinition;
  method?: ValueDefinition;
  version?: ValueDefinition;
  queries?: Record<string, ValueDefinition>;
  exact_queries?: Record<string, ValueDefinition[]>;
  headers?: Record<string, ValueDefinition>;
  cookies?: Record<string, ValueDefinition>;
  forms?: Record<string, ValueDefinition>;
  files?: Record<string, UploadDefinition | UploadDefinition[]>;
  text?: BodyValueDefinition;
  file?: BodyValueDefinition | { name: string };
  path_resource?: BodyValueDefinition | { name: string };
  base64?: string;
  json?: unknown;
  json_contains?: unknown;
  json_match?: RulesDefinition;
  graphql?: GraphqlDefinition;
  xml?: string;
  xml_match?: RulesDefinition;
  struct?: { json?: unknown; xml?: string };
  json_paths?: Record<string, ValueDefinition>;
  xpaths?: Record<string, ValueDefinition>;
  within?: WithinDefinition;
  date?: DateDefinition;
  all_of?: RequestDefinition[];
  any_of?: RequestDefinition[];
  not?: RequestDefinition;
}

export type ExtractorName = "json_path" | "xpath" | "header" | "queries" | "query" | "cookie" | "form";
export type TemplateEngine = "freemarker" | "handlebars";
export type TemplateDefinition =
  | string
  | {
      with: string;
      engine?: TemplateEngine;
      vars?: Record<string, ScalarDefinition | Partial<Record<ExtractorName, string>>>;
    };
export type TextDefinition =
  ScalarDefinition | { text?: ScalarDefinition; raw?: string; template?: TemplateDefinition; charset?: string };
export type FileDefinition = string | { name?: TextDefinition; template?: TemplateDefinition; charset?: string };

export interface BodyDefinition {
  text?: TextDefinition;
  file?: FileDefinition;
  path_resource?: FileDefinition;
  base64?: string;
  json?: unknown;
  json_template?: unknown;
  charset?: string;
}

export interface CookieDefinition {
  value?: TextDefinition;
  template?: TemplateDefinition;
  path?: string;
  domain?: string;
  maxAge?: DurationDefinition;
  secure?: BooleanDefinition;
  httpOnly?: BooleanDefinition;
  sameSite?: string;
}

export interface CorsDefinition {
  allowOrigin?: string;
  allowMethods?: string | string[];
  allowHeaders?: string | string[];
  exposeHeaders?: string | string[];
  allowCredentials?: BooleanDefinition;
  maxAge?: DurationDefinition;
}

export type SavedFileDefinition = string | { file: string; status?: (number | string)[] };

export interface ProxyDefinition {
  url?: TextDefinition;
  from?: string;
  to?: string;
  headers?: Record<string, TextDefinition>;
  failover?: SavedFileDefinition;
  playback?: SavedFileDefinition;
}

export interface RecordingDefinition {
  group?: string;
  identifier?: TextDefinition;
  tape?: string;
  modifier?: string | ResponseDefinition;
}

export interface SseEventDefinition {
  data?: unknown;
  event?: string;
  id?: ScalarDefinition;
  retry?: number | string;
  delay?: DurationDefinition;
}

export const FAULTS = ["reset", "empty", "cut", "garbage", "hang"] as const;
export type ConnectionFault = (typeof FAULTS)[number];

export interface ResponseDefinition extends BodyDefinition {
  status?: number | string;
  version?: TextDefinition;
  headers?: Record<string, TextDefinition | TextDefinition[]>;
  cookies?: Record<string, ScalarDefinition | CookieDefinition>;
  latency?: DurationDefinition | { min?: DurationDefinition; max: DurationDefinition };
  fault?: ConnectionFault;
  attachment?: BodyDefinition & { filename: string };
  cors?: BooleanDefinition | CorsDefinition;
  proxy?: string | ProxyDefinition;
  seq?: ResponseDefinition[];
  cycle?: ResponseDefinition[];
  one_of?: ResponseDefinition[];
  limit?: { interval?: DurationDefinition; allowed?: ResponseDefinition; limited?: ResponseDefinition };
  record?: string | RecordingDefinition;
  replay?: string | RecordingDefinition;
  sse?: SseEventDefinition[] | { events?: SseEventDefinition[]; file?: string; delay?: DurationDefinition };
}

export interface CallDefinition {
  url: TextDefinition;
  headers?: Record<string, TextDefinition>;
  content?: TextDefinition | { file: FileDefinition };
  json?: unknown;
  json_template?: unknown;
}

export type CallMethod = "get" | "post" | "put" | "patch" | "delete";
export type EventDefinition = { async?: BooleanDefinition; latency?: DurationDefinition } & Partial<
  Record<CallMethod, CallDefinition | CallDefinition[]>
>;

export type StateDefinition = string | { name: string; params?: Record<string, unknown> };

export interface VerifyDefinition {
  necessity?: BooleanDefinition;
  status?: number | string | (number | string)[];
  timeout?: DurationDefinition;
  retry?: DurationDefinition | { within: DurationDefinition; every?: DurationDefinition };
  match?: RulesDefinition;
  matchHeaders?: Record<string, unknown>;
  capture?: Record<string, string>;
  given?: StateDefinition | StateDefinition[];
  request?: RequestDefinition;
  skip?: string;
}

export interface ScenarioDefinition {
  name: string;
  state?: string;
  next?: string;
}

export interface ExchangeDefinition {
  description?: unknown;
  after?: string | string[];
  scenario?: ScenarioDefinition;
  vars?: Record<string, unknown>;
  request?: RequestDefinition;
  response?: ResponseDefinition;
  verify?: VerifyDefinition;
}

export type ResourceMethod = "get" | "head" | "post" | "put" | "patch" | "delete";
export type ResourceDefinition = { name: string; id?: ScalarDefinition; resource?: ResourceDefinition[] } & Partial<
  Record<ResourceMethod, (ExchangeDefinition & { id?: ScalarDefinition })[]>
>;

export type WebSocketMessageDefinition = string | BodyDefinition;

export interface WebSocketDefinition {
  uri: string;
  connected?: WebSocketMessageDefinition;
  pingpongs?: { ping: string | RequestDefinition; pong: WebSocketMessageDefinition }[];
  sessions?: {
    request?: string | RequestDefinition;
    response:
      | string
      | (BodyDefinition & {
          content?: TextDefinition;
          group?: string;
          broadcast?: string | (BodyDefinition & { content?: TextDefinition; group?: string });
        });
  }[];
}

/** Whether the application that the contracts describe sends a message or receives it. */
export type MessageAction = "send" | "receive";

export interface MessageDefinition extends Pick<BodyDefinition, "text" | "file" | "base64" | "json"> {
  channel?: string;
  action?: MessageAction;
  headers?: Record<string, unknown>;
}

export interface ContractDefinition extends ExchangeDefinition {
  message?: MessageDefinition;
  redirectTo?: TextDefinition;
  mount?: ResponseDefinition & { dir: string; uri: string; includes?: string[]; excludes?: string[] };
  proxy?: ProxyDefinition;
  resource?: ResourceDefinition;
  websocket?: WebSocketDefinition;
  on?: { complete?: EventDefinition | EventDefinition[] };
}

export interface SettingDefinition {
  include: string;
  context?: string;
  file_root?: string;
  env?: string;
  request?: RequestDefinition;
  response?: ResponseDefinition;
}
