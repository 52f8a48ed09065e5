import fs from "node:fs";
import iconv from "iconv-lite";
import { ContractContainer, ContractLoadError } from "mocoz";
import { describe, expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const named = (description, more) => [
  { description, request: { uri: `/${description}` }, response: { text: description }, ...more },
];
const load = (files, sources = "contracts", options = {}) =>
  new ContractContainer(sources, { cwd: project(files), ...options });
const definitionsOf = (content, name = "c.json", options) =>
  load({ [`contracts/${name}`]: content }, "contracts", options).contracts.map(({ definition }) => definition);

describe("sources", () => {
  const files = {
    "contracts/b.json": named("b"),
    "contracts/a/deep.JSON": named("deep"),
    "contracts/c.yaml": "- description: c\n  response: { text: c }\n",
    "contracts/settings.json": [{ include: "contracts/b.json", context: "/v1" }],
    "contracts/data.json": { description: "not a contract", name: "x" },
    "contracts/notes.txt": "/not/read",
    "contracts/node_modules/x/y.json": "{",
    "other/d.json": named("d"),
  };

  test("a folder is read in path order, past settings and other data", () => {
    expect(load(files).descriptions).toEqual(["deep", "b", "c"]);
  });

  test("files, globs and several sources", () => {
    expect(load(files, ["other/d.json", "contracts/**/{b,deep}.json", "other"]).descriptions).toEqual([
      "d",
      "deep",
      "b",
    ]);
  });

  test("a settings file that is named is applied", () => {
    expect(load(files, "contracts/settings.json").findContracts("b")[0]).toMatchObject({
      file: "contracts/b.json",
      line: 2,
      request: { uri: "/v1/b" },
    });
  });

  test("a body file is passed over, even if it is broken or looks like contracts", () => {
    const contracts = [
      ...named("a", { response: { file: "cut.json" } }),
      ...named("b", { response: { proxy: { url: "http://127.0.0.1:1", failover: "contracts/saved.json" } } }),
    ];
    expect(
      load({ "contracts/c.json": contracts, "contracts/cut.json": "{", "contracts/saved.json": named("saved") })
        .descriptions,
    ).toEqual(["a", "b"]);
  });

  test("a file is looked for in the working folder, the source folder, then beside the contract", async () => {
    const contracts = ["1", "2", "3"].map((name) => ({ request: { uri: `/${name}` }, response: { file: name } }));
    const mock = await mockOf([], {
      files: {
        "contracts/in/c.json": contracts,
        1: "cwd",
        "contracts/1": "no",
        "contracts/2": "source",
        "contracts/in/2": "no",
        "contracts/in/3": "beside",
      },
    });
    expect(await Promise.all(["/1", "/2", "/3"].map(async (uri) => (await call(mock.url, uri)).text))).toEqual([
      "cwd",
      "source",
      "beside",
    ]);
  });

  test("a contract without a description is named by its method and uri", () => {
    expect(
      load({
        "contracts/c.json": [
          { request: { uri: "/a" }, response: {} },
          { request: { uri: "/b", text: "x" }, response: {} },
        ],
      }).descriptions,
    ).toEqual(["GET /a", "POST /b"]);
  });

  test("a link that leads back up is followed once", () => {
    const cwd = project({ "contracts/a.json": named("a") });
    fs.symlinkSync(".", `${cwd}/contracts/loop`);
    expect(new ContractContainer("contracts", { cwd }).contracts).toHaveLength(1);
  });
});

describe("errors name the cause and the place", () => {
  test.each([
    ['[{ "request": { "query": {} } }]', 'Unknown key "query" in "request". Did you mean "queries"?', "1:17"],
    ['[{ "requset": {}, "description": "x" }]', 'Unknown key "requset" in a contract. Did you mean "request"?', "1:4"],
    ['[{ "request": {\n"uri": "/", "response": {} } }]', 'It belongs beside "request", not inside it', "2:13"],
    ['[{ "uri": "/", "response": {} }]', 'It belongs inside "request"', "1:4"],
    ['[{ "response": { "status": "ok" } }]', 'A status is a number from 100 to 999, not "ok"', "1:28"],
    ['[{ "response": { "headers": [] } }]', '"headers" must be an object, not a list', "1:29"],
    ['[{ "response": { "latency": { "duration": 1, "unit": "secnod" } } }]', 'Did you mean "second"?', "1:54"],
    ['[{ "response": { "headers": { "a b": "c" } } }]', "cannot be the name of a header", "1:38"],
    ['[{ "response": {}, "verify": { "necesity": true } }]', 'Did you mean "necessity"?', "1:32"],
    ['[{ "response": {}, "vars": { "1st": 1 } }]', "cannot name a variable", "1:30"],
    ['[{ "response": {}，"request": {} }]', "， is a full-width comma", "1:18"],
    ["[{ “response”: {} }]", "“ is a curly quote", "1:4"],
    ['[{ "response": { "text": "a”,\n "status": 200 } }]', "” is a curly quote", "1:28"],
    ['[{ "request": { "uri": { "match": "\\d" } } }]', "a backslash in JSON must be doubled", "1:36"],
    ['[{ "response": {} }\n{}]', 'expected "," or "]"', "2:1"],
    [`[{ "response": { "json": ${"[".repeat(300)}${"]".repeat(300)} } }]`, "nested deeper than 256 levels", "1:280"],
  ])("%s is refused with: %s", (content, cause, place) => {
    const loading = () => load({ "contracts/good.json": named("a"), "contracts/c.json": content });
    expect(loading).toThrow(ContractLoadError);
    expect(loading).toThrow(cause);
    expect(loading).toThrow(`--> contracts/c.json:${place}\n`);
  });

  test("in YAML too", () => {
    expect(() => definitionsOf("- request:\n    methd: get\n", "c.yml")).toThrow(
      /Did you mean "method"\?\n.*c.yml:2:5/,
    );
    expect(() => definitionsOf("- request: [\n", "c.yml")).toThrow(/not valid YAML/);
  });

  test("a missing source or include", () => {
    expect(() => load({ "contracts/a.json": [] }, "contract")).toThrow(
      'There is no file or folder "contract". Did you mean "contracts"?',
    );
    expect(() => load({ "s.json": [{ include: "gone.json" }] }, "s.json")).toThrow(
      'The included file "gone.json" does not exist',
    );
    expect(() => load({}, "*.json")).toThrow("No file matches");
  });

  test("limits on a file's size and on YAML aliases", () => {
    expect(() => definitionsOf(named("a"), "c.json", { limits: { contractFile: 20 } })).toThrow("larger than 20 bytes");
    const levels = Array.from(
      { length: 12 },
      (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`)}]`,
    );
    expect(() => definitionsOf(["l0: &l0 x", ...levels].join("\n"), "c.yaml")).toThrow("aliases expand to more than");
  });
});

describe("files as people save them", () => {
  const clean = (text) =>
    `[\n  {\n    "request": { "method": "GET", "uri": "/a", "queries": { "n": "1", "on": "true" } },\n    "response": { "text": "${text}", "latency": 1000 }\n  }\n]\n`;
  const CHINESE = clean("订单已发货");

  test.each([
    ["a BOM", `\ufeff${CHINESE}`],
    ["UTF-16 LE", iconv.encode(CHINESE, "utf-16le", { addBOM: true })],
    ["UTF-16 BE with no BOM", iconv.encode(CHINESE, "utf-16be")],
    ["GBK", iconv.encode(CHINESE, "gbk")],
    ["CRLF", CHINESE.replaceAll("\n", "\r\n")],
    ["comments", `// orders\n${CHINESE.replace("{", "{ /* one */")}`],
    ["trailing commas", CHINESE.replace("1000 }", "1000, },").replace("}\n]", "},\n]")],
    ["no list around it", CHINESE.slice(1, -2)],
    ["a null item", CHINESE.replace("[", "[null,")],
    ["numbers and booleans", CHINESE.replace('"1"', "1").replace('"true"', "true")],
    ["a method in lower case", CHINESE.replace("GET", "get")],
    ["a unit in the plural", CHINESE.replace("1000", '{ "duration": 1.0, "unit": "Seconds" }')],
    ["no leading slash", CHINESE.replace("/a", "a")],
    ["eq on a uri, and an empty map", CHINESE.replace('"/a"', '{ "eq": "/a" }, "headers": {}')],
    ["text after the bracket", `${CHINESE};`],
  ])("%s", (_, content) => {
    expect(definitionsOf(content)).toEqual(definitionsOf(CHINESE));
  });

  test("a guessed encoding is named, and --encoding decides", async () => {
    const cwd = project({ "contracts/c.json": iconv.encode(clean("Größe für Café"), "windows-1252") });
    const guessed = await mocoz(cwd, ["convert", "--to", "json"]);
    expect(guessed.stdout).toContain("Größe für Café");
    expect(guessed.stderr).toContain("read as Windows-1252");
    const chosen = await mocoz(cwd, ["convert", "--to", "json", "--encoding", "iso-8859-7"]);
    expect(chosen).toMatchObject({ stdout: expect.stringContaining("Cafι"), stderr: "" });
  });

  test("one stray byte does not spoil the UTF-8 around it", async () => {
    const [before, after] = clean("Größe für 北京 Caf#").split("#");
    const bytes = Buffer.concat([Buffer.from(before), Buffer.from([0xe9]), Buffer.from(after)]);
    const { stdout, stderr } = await mocoz(project({ "contracts/c.json": bytes }), ["convert", "--to", "json"]);
    expect(stdout).toContain("Größe für 北京 Café");
    expect(stderr).toContain("UTF-8 with stray bytes");
  });

  test("YAML with CR line ends loads, and what copying leaves in a file is named", () => {
    const load = (name, text) => new ContractContainer(name, { cwd: project({ [name]: text }) }).descriptions;
    const yaml = "- description: a\n  response:\n    text: b\n";
    expect(load("c.yaml", yaml.replaceAll("\n", "\r"))).toEqual(["a"]);
    expect(() => load("c.yaml", yaml.replace(": a", ":\u00a0a"))).toThrow(/no-break.*c.yaml:1:15/s);
    expect(() => load("c.yaml", `\`\`\`yaml\n${yaml}\`\`\``)).toThrow("Markdown fence");
    expect(() => load("c.json", "```json\n[]\n```")).toThrow("Markdown fence");
  });

  test("an empty file has no contracts, and text after the bracket is warned of", async () => {
    const { results } = await report(project({ "contracts/a.json": "", "contracts/b.json": `${CHINESE}oops` }), [
      "check",
    ]);
    expect(results.flatMap(({ reason }) => reason ?? [])).toEqual(["The text after the closing bracket is ignored."]);
  });

  test("harmless forms that Moco refuses, and paths as Windows users write them", async () => {
    const mock = await mockOf(
      `[{ "request": { "uri": "/file" }, "response": { "file": "数据 1\\\\a b.txt", "status": 200.0, "latency": 0, "cors": false } },
        { "request": { "uri": { "startsWith": "/s", "endsWith": "q" }, "headers": { "X": { "exist": false } } }, "response": { "seq": [{ "text": 5 }] } },
        { "request": {}, "response": { "text": "line\nbreak" } }]`,
      { files: { "contracts/数据 1/a b.txt": "found" } },
    );
    expect(await Promise.all(["/file", "/seq", "/s"].map(async (uri) => (await call(mock.url, uri)).text))).toEqual([
      "found",
      "5",
      "line\nbreak",
    ]);
  });

  test("YAML keeps digits and key order, and takes anchors and several documents", async () => {
    const yaml =
      "- request: &get { method: get, uri: /a }\n  response: { json: { b: 9007199254740993, 2: 1.50, zip: 007 } }\n- request: { <<: *get, uri: /b }\n  response: { text: b }\n---\nrequest: { uri: /c }\nresponse: { text: c }\n";
    const mock = await mockOf([], { files: { "contracts/y.yaml": yaml } });
    expect(await Promise.all(["/a", "/b", "/c"].map(async (uri) => (await call(mock.url, uri)).text))).toEqual([
      '{"b":9007199254740993,"2":1.5,"zip":"007"}',
      "b",
      "c",
    ]);
  });
});
