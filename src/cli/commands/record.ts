import type { IncomingMessage, ServerResponse } from "node:http";
import http from "node:http";
import { messageOf, UsageError } from "../../contract/errors.js";
import { withDefaultLimits } from "../../contract/limits.js";
import { printable } from "../../contract/snippet.js";
import { withoutTrailingSlash } from "../../formats/moco/context.js";
import { HttpClient, plainCause } from "../../http/client.js";
import { decompress } from "../../http/content-coding.js";
import { headerValues, type Pair, pairsToWire } from "../../http/text.js";
import { Notebook } from "../../record/notebook.js";
import { isPreflight } from "../../respond/cors.js";
import { forwardRequest, isPassedBack } from "../../respond/proxy.js";
import { requestOf } from "../../server/handler.js";
import { hostInUrl, LOOPBACK, listen } from "../../server/listen.js";
import { BodyReader } from "../../server/read-body.js";
import { sendPlain } from "../../server/send.js";
import type { Command } from "../command.js";
import { HOST, MAX_REQUEST, MAX_RESPONSE, PORT, QUIET } from "../flags.js";
import type { Invocation } from "../invocation.js";
import { untilSignal } from "../stopping.js";

async function record(invocation: Invocation): Promise<number> {
  const written = invocation.text("target");
  if (written === undefined || !/^https?:\/\//i.test(written) || !URL.canParse(written))
    throw new UsageError("mocoz record needs --target URL, the real service.");
  const target = withoutTrailingSlash(written);
  const limits = withDefaultLimits(invocation.loadOptions.limits);
  const isQuiet = invocation.isOn("quiet");
  const host = invocation.text("host") ?? LOOPBACK;
  const notebook = new Notebook(invocation.text("output") ?? "contracts", target);
  const uplink = { client: new HttpClient(), limits, via: `1.1 mocoz-record-${process.pid}` };

  const pass = async (incoming: IncomingMessage, response: ServerResponse, bytes: Buffer): Promise<void> => {
    const request = requestOf(incoming, bytes);
    const { status, headers, body } = await forwardRequest(request, target + request.target, uplink);
    response.once("close", () => body.destroy());
    // A client that follows a Location must come back through the recorder.
    const local = headers
      .filter(isPassedBack)
      .map(
        ([name, value]): Pair => [
          name,
          name === "location" ? value.replace(target, `http://${request.header("host")}`) : value,
        ],
      );
    response.writeHead(status, pairsToWire(local));
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body) {
      size += chunk.length;
      if (size <= limits.responseBody) chunks.push(chunk);
      if (!response.write(chunk))
        await new Promise((resolve) => response.once("drain", resolve).once("close", resolve));
    }
    let note = size > limits.responseBody ? "too large to record" : "not recorded";
    try {
      if (size <= limits.responseBody && status !== 304 && !isPreflight(request) && request.path !== "/favicon.ico") {
        note =
          notebook.add({
            request,
            status,
            headers,
            body: decompress(
              Buffer.concat(chunks),
              headerValues(headers, "content-encoding").join(),
              limits.responseBody,
            ),
          }) ?? "already recorded";
      }
    } catch (error) {
      console.error(`mocoz: cannot record ${printable(request.path)}: ${messageOf(error)}`);
    }
    response.end();
    if (!isQuiet) console.log(printable(`${status} ${request.method} ${request.path}  ${note}`));
  };

  const bodies = new BodyReader(limits.requestBody);
  const server = http.createServer((incoming, response) =>
    bodies.read(incoming, response, (body) => {
      if (!Buffer.isBuffer(body)) {
        body.resume();
        sendPlain(
          response,
          413,
          `The request body is larger than ${limits.requestBody} bytes. Raise the limit with --content-length.\n`,
        );
        return;
      }
      pass(incoming, response, body).catch((error) => {
        console.error(`mocoz: ${printable(plainCause(error))}`);
        if (response.headersSent) response.destroy();
        else sendPlain(response, 502, `${plainCause(error)}\n`);
      });
    }),
  );
  const stopped = untilSignal();
  const { port, close } = await listen(server, invocation.port() ?? 12306, host);
  console.log(
    `mocoz is recording at http://${hostInUrl(host)}:${port} what ${new URL(target).origin} answers. Press Ctrl-C to stop.`,
  );
  await stopped;
  await Promise.all([close(), uplink.client.close()]);
  console.log(notebook.written.length > 0 ? `Wrote ${notebook.written.join(", ")}` : "Nothing was recorded");
  return 0;
}

export const command: Command = {
  usage: "--target URL",
  about: "Proxy real traffic, and write it as contracts",
  flags: {
    target: { value: "URL", about: "The real service" },
    output: { short: "o", value: "FOLDER", about: "Where to write (default: contracts)" },
    port: PORT,
    host: HOST,
    quiet: QUIET,
    "content-length": MAX_REQUEST,
    "max-response-size": MAX_RESPONSE,
  },
  run: record,
};
