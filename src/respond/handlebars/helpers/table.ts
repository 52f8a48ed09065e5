import type { HandlebarsHelper } from "../helper-call.js";
import { BLOCK_HELPERS } from "./blocks.js";
import { COMPARING_HELPERS } from "./comparing.js";
import { DATE_HELPERS } from "./dates.js";
import { ENCODING_HELPERS } from "./encoding.js";
import { JSON_HELPERS } from "./json.js";
import { LIST_HELPERS } from "./lists.js";
import { NUMBER_HELPERS } from "./numbers.js";
import { RANDOM_HELPERS } from "./random.js";
import { TEXT_HELPERS } from "./text.js";
import { XML_HELPERS } from "./xml.js";

export const HELPERS: ReadonlyMap<string, HandlebarsHelper> = new Map(
  Object.entries({
    ...BLOCK_HELPERS,
    ...COMPARING_HELPERS,
    ...DATE_HELPERS,
    ...ENCODING_HELPERS,
    ...JSON_HELPERS,
    ...LIST_HELPERS,
    ...NUMBER_HELPERS,
    ...RANDOM_HELPERS,
    ...TEXT_HELPERS,
    ...XML_HELPERS,
  }),
);
