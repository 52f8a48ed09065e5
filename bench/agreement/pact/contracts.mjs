// Contracts to write as pacts. Pact must pass their mock, and judge each response under `sent` as mocoz does.
const XML = { "Content-Type": "application/xml" };
const ruled = (example, rule, ...values) => ({
  response: { json: { a: example } },
  verify: { necessity: true, match: { "$.a": rule } },
  sent: values.map((a) => ({ json: { a } })),
});
const inXml = (match, ...texts) => ({
  response: { headers: XML, text: '<a i="1"><b>12</b></a>' },
  verify: { match },
  sent: texts.map((text) => ({ headers: XML, text: `<a i="1"><b>${text}</b></a>` })),
});
const withCookies = (cookies, ...sent) => ({ response: { cookies }, sent: sent.map((cookies) => ({ cookies })) });

export const CONTRACTS = {
  "an enum of numbers": ruled(1, { enum: [1, 12] }, 12, 2, "1"),
  "an enum of digits": ruled("1", { enum: ["1", "12"] }, "12", 1),
  "an enum of words": ruled("pay", { enum: ["pay", "payment"] }, "payment", "paym"),
  "a pattern with a top-level |": ruled("a", { pattern: "^a|b$" }, "ax", "xb", "xa"),
  "a whole pattern with a top-level |": ruled("ab", { matches: "a|ab" }, "a", "ab", "abc"),
  "a pattern on several lines": ruled("a", { pattern: "a" }, "x\na\ny", "x\ny"),
  "a fixed array below like": {
    response: { json: { a: [{ b: 1 }, { b: 2 }] } },
    verify: { necessity: true, match: { $: "like", "$.a": "exact", "$.a[1].b": "integer" } },
    sent: [[{ b: 1, c: 1 }, { b: 3 }], [{ b: 2 }, { b: 2 }], [{ b: 1 }]].map((a) => ({ json: { a } })),
  },
  "a pattern for an XML element": inXml({ "/a/b": { matches: "\\d+" } }, "7", "x"),
  "a pattern for an XML text": inXml({ "/a/b/text()": { matches: "\\d+" } }, "7", "x"),
  "a type for an XML element": inXml({ "/a/b": "integer" }, "7", "x"),
  "like for an XML element": inXml({ "/a/b": "like" }, "7"),
  "two cookies": withCookies({ a: "1", b: "2" }, { a: "1", b: "3" }, { a: "1" }),
  "two cookies as headers": { response: { headers: { "Set-Cookie": ["a=1; Path=/", "b=2"] } } },
  "a cookie that expires": withCookies({ a: { value: "1", maxAge: 60_000 } }, { a: { value: "2", maxAge: 60_000 } }),
  "two cookies, of which one expires": withCookies({ a: "1", b: { value: "2", maxAge: 60_000 } }),
  "a captured cookie": withCookies({ sid: "{session}" }, { sid: "other" }),
  "a text that looks like JSON": { response: { text: '{"a": 1}' } },
  "a text that looks like a list": { response: { text: "[1] done" } },
  "a text that looks like a number": { response: { text: "12" } },
  "a text that looks like XML": { response: { text: "<a>1</a>" } },
  "a text that looks like HTML": { response: { text: "<html><p>1</html>" } },
  "a text that looks like JSON, with its type": { response: { headers: { "Content-Type": "text/plain" }, text: "{}" } },
  "a request text that looks like JSON": { request: { method: "post", text: '{"a": 1}' }, response: { status: 204 } },
  "two cookies in a request": { request: { cookies: { a: "1", b: "2" } }, response: { status: 204 } },
  "%3F in a path": { request: { uri: "/a%3Fb" }, response: { status: 204 } },
  "%23 in a path": { request: { uri: "/a%23b" }, response: { status: 204 } },
  "%25 in a path": { request: { uri: "/a%2541" }, response: { status: 204 } },
  "%2F and a space in a path": { request: { uri: "/a%2Fb%20c" }, response: { status: 204 } },
};
