import { decodePairs, type Pair, percentDecode, toWire } from "../../../http/text.js";
import type { HandlebarsHelper } from "../helper-call.js";
import { multiValueMap } from "../values.js";

const rawPairs = (form: string): Pair[] =>
  Array.from(form.matchAll(/([^&=]+)=?([^&]*)/g), ([, name = "", value = ""]) => [name, value]);

/** These helpers are not with the others in languages/handlebars, because they need the decoders of http/. */
export const ENCODING_HELPERS: Record<string, HandlebarsHelper> = {
  base64(call) {
    if (call.flag("decode")) return Buffer.from(call.input(), "base64").toString();
    const encoded = Buffer.from(call.input()).toString("base64");
    return call.flag("padding", true) ? encoded : encoded.replaceAll("=", "");
  },
  urlEncode(call) {
    if (call.flag("decode")) return percentDecode(toWire(call.input()).replaceAll("+", " "), call.option("encoding"));
    return String(new URLSearchParams({ "": call.input() })).slice(1);
  },
  formData(call) {
    const form = call.text(0);
    const pairs = call.flag("urlDecode") ? decodePairs(toWire(form), call.option("encoding")) : rawPairs(form);
    return call.assign(call.args[1], multiValueMap(pairs));
  },
};
