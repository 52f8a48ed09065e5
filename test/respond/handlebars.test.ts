import { describe, expect, test } from "vitest";
import { report } from "../support/cli.js";
import { project } from "../support/project.js";
import { call, failingPaths, mockOf, provider, verifyAll } from "../support/servers.js";

const contractOf = (source, vars) => [
  {
    request: { uri: { path: "/a/{id}" } },
    response: { text: { template: { with: source, engine: "handlebars", vars } } },
  },
];
const SENT = {
  method: "POST",
  headers: { "X-A": "xa", Cookie: "c=1" },
  body: '{"d":1.50,"o":{"x":1},"l":[{"k":1},{"k":2}]}',
};

async function rendered(source, { vars, ...options } = {}) {
  const { url } = await mockOf(contractOf(source, vars), options);
  return call(url, "/a/b%20c?q=h%3Ci&t=1&t=2", SENT);
}

test.each([
  [
    "{{request.url}} {{request.path.1}} {{request.path.id}} {{request.pathSegments.[0]}}",
    "/a/b%20c?q=h%3Ci&t=1&t=2 b%20c b%20c a",
  ],
  [
    "{{request.query.q}} {{request.query.t}} {{request.query.t.last}} {{request.headers.x-a}} {{request.cookies.c}}{{none}}",
    "h<i 1 2 xa 1",
  ],
  [
    "{{jsonPath request.body '$.d'}} {{jsonPath request.body '$.l'}} {{jsonPath request.body '$.z' default='M'}}",
    '1.5 [{"k":1},{"k":2}] M',
  ],
  ["{{jsonPath request.body '$.o'}}", '{\n  "x" : 1\n}'],
  [
    "{{#each (jsonPath request.body '$.l') as |item|}}{{@index}}:{{item.k}}{{k}}{{request.method}}{{#unless @last}},{{/unless}}{{/each}}",
    "0:11POST,1:22POST",
  ],
  [
    "{{#if none}}a{{else if (eq request.query.t.0 '1')}}b{{/if}}{{#gt 2 1}}c{{/gt}}{{^none}}d{{/none}}{{#with request}}{{method}}{{/with}}",
    "bcdPOST",
  ],
  [
    "{{#assign 'v'}} a {{/assign}}{{val 10 assign='n'}}{{parseJson request.body 'j'}}{{v}}{{math n '*' j.d}}{{val none or='!'}}",
    "a15.00!",
  ],
  [
    "{{math 7 '/' 2}} {{math 7.0 '/' 2}} {{math 0.1 '+' 0.2}} {{numberFormat 1234.5 'currency' 'en_GB'}}",
    "4 3.5 0.3 £1,234.50",
  ],
  [
    "{{upper 'a'}}{{capitalize 'b c'}}{{rjust 'd' size=3 pad='0'}}{{replace 'e.f' '.' '-'}}{{regexExtract 'g12' '\\d+'}}",
    "AB C00de-f12",
  ],
  [
    "{{base64 'hi' padding=false}} {{urlEncode 'a b&'}} {{formData 'a=x+y' 'f' urlDecode=true}}{{f.a}}",
    "aGk a+b%26 x y",
  ],
  [
    "{{range 1 3}} {{arrayJoin '-' (arrayAdd (array 1) 2)}} {{size request.query.t}} {{toJson 'a\"'}}",
    '[1, 2, 3] 1-2 2 "a\\""',
  ],
  [
    "{{jsonMerge '{\"a\":{\"b\":1} }' '{\"a\":{\"c\":2} }'}} {{jsonRemove '[1,2]' '$[0]'}} {{jsonArrayAdd '[1]' '2'}}",
    '{"a":{"b":1,"c":2}} [2] [1,2]',
  ],
  [
    "{{soapXPath '<s:Envelope xmlns:s=\"u\"><s:Body><s:a i=\"1\"/></s:Body></s:Envelope>' '/a/@i'}} {{xPath '<a><b/></a>' 'count(//b)'}}",
    "1 1",
  ],
  [
    "{{date (parseDate '2021-01-31T23:00:00Z') offset='1 months' timezone='Europe/Paris'}}",
    "2021-03-01T00:00:00+01:00",
  ],
  [
    "{{date (truncateDate (parseDate '15/06/2021' format='dd/MM/yyyy') 'last day of month') format='unix'}}",
    "1625011200",
  ],
  ["{{regexExtract request.body 'z+'}}", "[ERROR: Nothing matched z+]"],
])("%s", async (source, text) => {
  expect((await rendered(source)).text).toBe(text);
});

test("vars are names, and one that is JSON has members", async () => {
  const vars = { settings: '{"a":[7]}', tag: { query: "t" } };
  expect((await rendered("{{settings.a.0}} {{tag}} {{tag.1}}", { vars })).text).toBe("7 1 2");
});

describe("a template is fenced in", () => {
  test("it sees nothing of JavaScript, nor of the environment", async () => {
    const source =
      "{{constructor}}{{request.__proto__}}{{lookup request.body 'constructor'}}{{request.query.t.map}}{{systemValue key='PATH' default='-'}}";
    expect((await rendered(source)).text).toBe("-");
  });

  test.each([
    ["{{#each (range 1 900)}}{{#each (range 1 900)}}{{/each}}{{/each}}", "templateSteps"],
    ["{{#each (range 1 99999999999)}}{{/each}}", "templateSteps"],
    ["{{#each (range 1 60)}}{{val (array x x) assign='x'}}{{/each}}{{toJson x}}", "templateSteps"],
    ["{{#each (range 1 60)}}{{#assign 'x'}}a{{x}}{{x}}{{/assign}}{{/each}}", "templateOutput"],
    ["{{ljust 'a' size=999999999}}", "templateOutput"],
  ])("%s stops at a limit", async (source, limit) => {
    const { status, text } = await rendered(source, { limits: { templateSteps: 10_000, templateOutput: 10_000 } });
    expect(status).toBeGreaterThanOrEqual(400);
    expect(text).toContain(limit);
  });

  test.each([
    ["{{jsonPat request.body '$'}}", 'Did you mean "jsonPath"?'],
    ["{{> partial}}", "reads no file"],
    ["{{hostname}}", "cannot read the environment"],
    ["{{systemValue key='HOME'}}", "cannot read the environment"],
    ['{"a":{{b}}}', "Put a space"],
  ])("check refuses %s", async (source, words) => {
    const { code, results } = await report(project({ "contracts/c.json": contractOf(source) }), ["check"]);
    expect(code).toBe(1);
    expect(JSON.stringify(results)).toContain(JSON.stringify(words).slice(1, -1));
  });
});

describe("verifying", () => {
  test.each([
    ["{{now format='yyyy-MM-dd'}}", "1999-12-31", "1999-13-31"],
    ["{{randomValue length=3 type='NUMERIC'}}", "007", "07"],
    ["{{randomValue type='UUID'}}", "0b9e4a52-6f5c-4d0e-9d57-0a3f5b6c7d8e", "0b9e"],
    ["{{randomInt lower=5 upper=9}}", "6", "10"],
    ["{{pickRandom 'a' 'b'}} {{request.method}}", "b GET", "c GET"],
  ])("%s allows %s, and not %s", async (source, right, wrong) => {
    const verdict = async (body) => failingPaths(verifyAll(contractOf(source), (await provider({ body })).url));
    expect([await verdict(right), await verdict(wrong)]).toEqual([[], ["body"]]);
  });

  test("what computes with chance is not verified", async () => {
    const { url } = await provider({ body: "A" });
    await expect(verifyAll(contractOf("{{upper (pickRandom 'a' 'b')}}"), url)).rejects.toThrow("random value");
  });
});
